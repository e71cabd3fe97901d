// Stands in for test/suite/support/index.ts, which is beside it as node.ts.
export * from './node'

/** A browser's stack is not source-mapped. modes/locations.fixture.ts checks the mapping that this borrows. */
export function lineOf(offset = 0): string {
  const [, url, line, column] = /(http\S+):(\d+):(\d+)\)?$/.exec(new Error().stack!.split('\n')[2])!
  const { sources } = (globalThis as any)[Symbol.for('callbook')].get('host')
  const place = sources.originalPlace(url, Number(line), Number(column))
  return `${place.file.split('/').pop()}:${place.line + offset}`
}

const realSetTimeout = setTimeout
export const nextTurn = () => new Promise<void>((resolve) => realSetTimeout(resolve))
