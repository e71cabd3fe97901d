import { calls, replace, scope, spy, stub } from 'callbook'

test('a method of the DOM is stubbed and restored', () => {
  const { focus } = HTMLElement.prototype
  scope(() => {
    stub(HTMLElement.prototype, 'focus')
    document.createElement('input').focus()
  })
  expect(calls().map(({ name }) => name)).toEqual(['HTMLElement#focus'])
  expect(HTMLElement.prototype.focus).toBe(focus)
})

test('an element is kept by reference as an argument', () => {
  const append = spy(document.body, 'append')
  const note = document.createElement('p')
  document.body.append(note)
  note.remove()
  expect(append.mock.calls[0][0]).toBe(note)
})

test('a property of the window is replaced and restored', () => {
  const { innerWidth } = window
  scope(() => {
    replace(window, 'innerWidth', 320)
    expect(window.innerWidth).toBe(320)
  })
  expect(window.innerWidth).toBe(innerWidth)
})
