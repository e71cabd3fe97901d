import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { scope } from 'callbook'
import { useCassette, type CassetteOptions } from 'callbook/http'
import { viaFetch } from '../support/clients'
import { useServer } from '../support/server'

const server = useServer()
const get = async () => (await viaFetch(server.url)).text
const answering = (text: string) => (server.handle = (_, response) => void response.end(text))

let dir: string
beforeAll(() => void (dir = mkdtempSync(join(tmpdir(), 'callbook-'))))
afterAll(() => rmSync(dir, { recursive: true }))

/** Each step stands for one run of a file whose tests share a cassette. */
function run(name: string, steps: [CassetteOptions['mode'], () => void][]) {
  for (const [mode, tests] of steps) {
    describe('run', () => {
      beforeAll(() => useCassette(name, { dir, mode, loopback: true }))
      tests()
    })
  }
}

const stored = (name: string) =>
  JSON.parse(readFileSync(join(dir, `${name}.har`), 'utf8')).log.entries.map((entry: any) => [
    entry._callbook.test,
    entry.response.content.text,
  ])

describe('a cassette from beforeAll', () => {
  const recording = (title: string, text: string) =>
    test(title, async () => {
      answering(text)
      expect(await scope(get)).toBe(text)
    })
  const replaying = (title: string, text: string) =>
    test(title, async () => {
      expect([await get(), server.hits]).toEqual([text, []])
    })

  run('shared', [
    ['record', () => (recording('has the first answer', 'one'), recording('has the second answer', 'two'))],
    [
      'replay',
      () => (
        replaying('serves a test that it does not know', 'one'),
        replaying('is unspent for the next', 'one')
      ),
    ],
    ['record', () => recording('has a later answer', 'three')],
  ])

  test('keeps the entries of tests that were left out of a recording', () => {
    expect(stored('shared')).toEqual([
      ['a cassette from beforeAll > run > has the first answer', 'one'],
      ['a cassette from beforeAll > run > has the second answer', 'two'],
      ['a cassette from beforeAll > run > has a later answer', 'three'],
    ])
  })
})
