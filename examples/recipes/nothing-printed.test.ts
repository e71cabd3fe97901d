import { scope, stub } from 'callbook'

function parsePort(text: string): number {
  if (/^\d+$/.test(text)) return Number(text)
  console.warn(`Bad port: ${text}`)
  return 80
}

// Printing fails the test, with the text and the line that printed it.
function forbidPrinting(): void {
  for (const method of ['log', 'info', 'debug', 'warn', 'error'] as const)
    stub(console, method).expects().never()
}

test('a good port prints nothing', () => {
  forbidPrinting()

  expect(parsePort('8080')).toBe(8080)
})

test('a bad one would be caught', () => {
  const run = () =>
    scope(() => {
      forbidPrinting()
      parsePort('http')
    })

  expect(run).toThrow('console.warn("Bad port: http")')
})

test('where one line is meant, it is expected, and any other fails', () => {
  stub(console, 'warn').expects('Bad port: http')

  expect(parsePort('http')).toBe(80)
})
