declare const vi: typeof jest

test('the matchers are there in a file that never imports callbook', () => {
  const runner = typeof jest === 'undefined' ? vi : jest
  const [open, close] = [runner.fn(), runner.fn()]
  open()
  close()
  expect([open, close]).toHaveBeenCalledInOrder()
  expect([close, open]).not.toHaveBeenCalledInOrder()
})

// A browser cannot read the file to see that it uses the matcher.
if (!('__vitest_browser__' in globalThis)) {
  const send = (typeof jest === 'undefined' ? vi : jest).fn()
  test.each([1, 2])("and count only the running test's calls: %i", (n) => {
    send(n)
    expect(send).toHaveBeenCalledWithSequence([[n]])
  })
}
