import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { createRequire } from 'node:module'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import Ajv from 'ajv'
import addFormats from 'ajv-formats'
import { scope, stub, stubEnv } from 'callbook'
import { useCassette, type CassetteOptions } from 'callbook/http'

/** An empty folder for each test, outside CI, and a cassette named `tape` in it. Warnings are collected. */
export function useTape() {
  const tape = {
    dir: '',
    path: '',
    warnings: [] as string[],
    exists: () => existsSync(tape.path),
    text: () => readFileSync(tape.path, 'utf8'),
    entries: (): any[] => JSON.parse(tape.text()).log.entries,
    use: (options?: CassetteOptions) => useCassette('tape', { dir: tape.dir, loopback: true, ...options }),
    run: <T>(options: CassetteOptions, block: () => Promise<T>): Promise<T> =>
      scope(async () => {
        tape.use(options)
        return block()
      }) as Promise<T>,
    record: <T>(block: () => Promise<T>, options?: CassetteOptions) =>
      tape.run({ mode: 'record', ...options }, block),
    replay: <T>(block: () => Promise<T>, options?: CassetteOptions) =>
      tape.run({ mode: 'replay', ...options }, block),
  }
  beforeEach(() => {
    stubEnv({ CI: undefined })
    tape.warnings = []
    stub(console, 'warn').does((message) => void tape.warnings.push(message))
    tape.dir = mkdtempSync(join(tmpdir(), 'callbook-'))
    tape.path = join(tape.dir, 'tape.har')
  })
  afterEach(() => rmSync(tape.dir, { recursive: true }))
  return tape
}

const load = createRequire(__filename)
const ajv = new Ajv({ strict: false })
addFormats(ajv)
ajv.addMetaSchema(load('ajv/dist/refs/json-schema-draft-06.json'))
ajv.addSchema(Object.values(load('har-schema')))

/** What the HAR 1.2 schema finds wrong with a file's text. */
export function schemaErrors(text: string): unknown[] {
  return ajv.validate('har.json', JSON.parse(text)) ? [] : ajv.errors!
}
