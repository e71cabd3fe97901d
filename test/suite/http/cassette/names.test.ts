import { readdirSync } from 'node:fs'
import { posix } from 'node:path'
import fc from 'fast-check'
import { scope } from 'callbook'
import { useCassette } from 'callbook/http'
import { chosenName, defaultName } from '../../../../src/http/cassette/name'
import { useTape } from '../support/cassettes'
import { viaFetch } from '../support/clients'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()
const files = () =>
  readdirSync(tape.dir, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.har'))
    .map((name) => name.replaceAll('\\', '/'))
const record = (name?: string) =>
  scope(async () => {
    useCassette(name, { dir: tape.dir, loopback: true })
    await viaFetch(server.url)
  })

describe('Weather', () => {
  test('../is Sünny?', async () => {
    await record()
    expect(files()).toEqual([expect.stringMatching(/^names\.test\.ts\/weather-is-sunny-[\da-f]{12}\.har$/)])
  })
})

test('two unnamed cassettes of one test have a file each', async () => {
  await record()
  await record()
  expect(files()).toHaveLength(2)
})

test('a chosen name is used as it is, folders included', async () => {
  await record('github/List repos (v3).har')
  expect(files()).toEqual(['github/List repos (v3).har'])
})

test('a chosen name cannot leave the folder', async () => {
  await record('../../out')
  expect(files()).toEqual([expect.stringMatching(/^cassette-\w+\/cassette-\w+\/out\.har$/)])
})

const awkward = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 300 }),
  fc.string({
    unit: fc.constantFrom(
      '.',
      '..',
      '/',
      '\\',
      ' ',
      ':',
      'a',
      'A',
      'é',
      'e\u0301',
      '>',
      '\0',
      'CON',
      'nul',
      'com1',
      '\ud800',
    ),
  }),
)

function expectPortable(segments: string[]) {
  for (const segment of segments) {
    expect(segment).toMatch(/^[ -~]{1,120}$/)
    expect(segment).not.toMatch(/[<>:"/\\|?*]|[. ]$|^[. ]|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i)
  }
  expect(posix.join('/folder', ...segments)).toBe(`/folder/${segments.join('/')}`)
}

test('any title gives a name that is inside the folder, valid on Windows, and its own whatever the case', () => {
  const owners = fc.record({
    file: fc.constantFrom('/a/x.test.ts', '/b/x.test.ts', '/a/X.test.ts', '/a/con.test.ts'),
    titles: fc.array(awkward, { maxLength: 3 }),
    occurrence: fc.nat(1),
    kind: fc.constantFrom('test' as const, 'describe' as const),
    earlier: fc.nat(1),
  })
  const taken = new Map<string, string>()
  fc.assert(
    fc.property(owners, (owner) => {
      const segments = defaultName(owner, '/folder')
      expectPortable(segments)
      const [name, identity] = [segments.join('/').toLowerCase(), JSON.stringify(owner)]
      expect(taken.get(name) ?? identity).toBe(identity)
      taken.set(name, identity)
    }),
    { seed: 20261221, numRuns: 2000 },
  )
})

test('any chosen name is made portable', () => {
  fc.assert(
    fc.property(awkward, (name) => expectPortable(chosenName(name))),
    { seed: 20261221, numRuns: 1000 },
  )
})

test('a name does not depend on where the project is', () => {
  const at = (root: string) =>
    defaultName(
      { file: `${root}/x.test.ts`, titles: ['t'], occurrence: 0, kind: 'test', earlier: 0 },
      `${root}/__cassettes__`,
    )
  expect(at('/one')).toEqual(at('/two/deeper'))
})
