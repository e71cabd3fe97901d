// Finds a request's entry in constant time. Entries are filed under a digest of their fields, less those that
// hold a placeholder, which are compared afterwards.
import { digest, NOT_TEXT, type RequestFields } from './fields'
import { PLACEHOLDER_START, placeholders } from './secrets/placeholder'
import type { Secrets } from './secrets/secrets'

export interface Candidate {
  /** Its place in the cassette. */
  readonly index: number
  readonly fields: RequestFields
  readonly test: string
}

/** The entries that have placeholders in the same fields. */
interface Shape {
  /** The names of those fields. */
  readonly open: string[]
  /** The entries, by their test and the digest of their other fields. */
  readonly shelves: Map<string, Candidate[]>
}

export interface Catalogue {
  readonly shapes: Shape[]
  readonly secrets: Secrets
}

/** What one test has replayed so far. */
export interface Progress {
  readonly spent: Set<Candidate>
  /** How many at the start of each shelf are spent. */
  readonly skip: Map<Candidate[], number>
}

const ANY_TEST = '*'

export function catalogue(candidates: Candidate[], secrets: Secrets): Catalogue {
  const shapes = new Map<string, Shape>()
  for (const candidate of candidates) {
    const open = [...candidate.fields]
      .filter(([, text]) => text.includes(PLACEHOLDER_START))
      .map(([name]) => name)
    const shape = shapes.get(String(open)) ?? { open, shelves: new Map<string, Candidate[]>() }
    shapes.set(String(open), shape)

    const key = keyOf(candidate.fields, open)
    for (const label of [ANY_TEST + key, `${candidate.test} ${key}`]) {
      const shelf = shape.shelves.get(label) ?? []
      shelf.push(candidate)
      shape.shelves.set(label, shelf)
    }
  }
  return { shapes: [...shapes.values()], secrets }
}

function keyOf(fields: RequestFields, open: string[]): string {
  const closed = [...fields].filter(([name]) => !open.includes(name))
  return digest(JSON.stringify(closed.sort(([a], [b]) => (a < b ? -1 : 1))))
}

export interface Lookup {
  /** The earliest match that had not been replayed yet. Taking it marks it as spent. */
  found?: Candidate
  /** When there is none: how many matches were spent before. */
  spent: number
}

/**
 * Takes the entry for a request. A test's own entries are used before those of other tests. `forms` are the request
 * with its secrets hidden, and as it is. The second is needed because a dummy key such as `test` also occurs in text
 * that held no secret when it was recorded.
 */
export function take(
  { shapes, secrets }: Catalogue,
  forms: RequestFields[],
  test: string,
  progress: Progress,
): Lookup {
  for (const prefix of [`${test} `, ANY_TEST]) {
    const searches = shapes.flatMap(({ open, shelves }) =>
      forms.map((fields) => ({
        shelf: shelves.get(prefix + keyOf(fields, open)) ?? [],
        matches: (candidate: Candidate) =>
          open.every((name) => fieldMatches(name, candidate.fields.get(name), fields.get(name), secrets)),
      })),
    )
    const [found] = searches
      .flatMap(({ shelf, matches }) => firstUnspent(shelf, matches, progress) ?? [])
      .sort((a, b) => a.index - b.index)
    if (found) {
      progress.spent.add(found)
      return { found, spent: 0 }
    }
    const spent = new Set(searches.flatMap(({ shelf, matches }) => shelf.filter(matches))).size
    if (spent) return { spent }
  }
  return { spent: 0 }
}

function firstUnspent(
  shelf: Candidate[],
  matches: (candidate: Candidate) => boolean,
  { spent, skip }: Progress,
): Candidate | undefined {
  let at = skip.get(shelf) ?? 0
  while (spent.has(shelf[at]!)) skip.set(shelf, ++at)
  for (; at < shelf.length; at++) if (!spent.has(shelf[at]!) && matches(shelf[at]!)) return shelf[at]
  return undefined
}

/**
 * A placeholder stands for its secret. If that is `undefined`, it stands for whatever the code sent instead, which
 * for a whole field may be nothing at all.
 */
export function fieldMatches(
  name: string,
  stored: string | undefined,
  live: string | undefined,
  secrets: Secrets,
): boolean {
  if (stored === live) return true
  if (stored === undefined) return false
  // Splitting gives a text, then a secret's name and its spellings, then the next text, and so on.
  const pieces = stored.split(placeholders)
  if (pieces.length === 1) return false
  const text = live?.replace(NOT_TEXT, '') ?? ''

  const matchesFrom = (piece: number, start: number): boolean => {
    if (!text.startsWith(pieces[piece]!, start)) return false
    const at = start + pieces[piece]!.length
    const secret = pieces[piece + 1]
    if (secret === undefined) return at === text.length

    const ends = secrets.endsOf(secret, pieces[piece + 2]!, text, at)
    if (ends) return ends.some((end) => matchesFrom(piece + 3, end))
    const segmentEnd = name === 'path' ? text.indexOf('/', at) : -1
    for (let next = at; next <= (segmentEnd < 0 ? text.length : segmentEnd); next++) {
      if (matchesFrom(piece + 3, next)) return true
    }
    return false
  }
  return matchesFrom(0, 0)
}
