declare const vi: typeof jest

test('the matchers are there in a file that never imports callbook', () => {
  const runner = typeof jest === 'undefined' ? vi : jest
  const [open, close] = [runner.fn(), runner.fn()]
  open()
  close()
  expect([open, close]).toHaveBeenCalledInOrder()
  expect([close, open]).not.toHaveBeenCalledInOrder()
})
