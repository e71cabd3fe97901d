import type { Host } from '../../src/host/host'

// In browser mode a stack names the modules as Vite serves them. Each carries its source map inline.

interface SourceMap {
  sources: string[]
  sourcesContent?: (string | null)[]
  mappings: string
}

/** A column of the served module, and the source, line and column that it came from. All count from 0. */
type Segment = [number, number, number, number]

// Taken at load, since a test may replace it.
const { XMLHttpRequest } = globalThis

export function browserSources(root: string): NonNullable<Host['sources']> {
  const modules = new Map<string, { files: string[]; lines: Segment[][] } | undefined>()
  const texts = new Map<string, string | undefined>()

  function load(url: string): void {
    const map = fetchMap(url)
    const files = map?.sources.map((source) => pathOf(new URL(source, url), root)) ?? []
    files.forEach((file, i) => texts.set(file, map!.sourcesContent?.[i] ?? undefined))
    modules.set(url, map && { files, lines: decode(map.mappings) })
  }

  return {
    root,
    read: (file) => texts.get(file),
    originalPlace(url, line, column) {
      if (!modules.has(url)) load(url)
      const module = modules.get(url)
      const segments = module?.lines[line - 1]
      const found = segments?.findLast(([start]) => start < column) ?? segments?.[0]
      return found && { file: module!.files[found[1]]!, line: found[2] + 1, column: found[3] + 1 }
    },
  }
}

/** Vite serves a file under its path from the root, under its whole path, or under that behind `/@fs`. */
function pathOf(url: URL, root: string): string {
  const path = decodeURIComponent(url.pathname).replace(/^\/(?=[A-Z]:)/i, '')
  if (path.startsWith('/@fs/')) return path.replace(/^\/@fs(\/(?=[A-Z]:))?/i, '')
  return path.startsWith(`${root}/`) ? path : root + path
}

/** Messages are built synchronously, so this request is too. It only ever goes to the server of the test page. */
function fetchMap(url: string): SourceMap | undefined {
  if (!url.startsWith(`${location.origin}/`) || url.includes('/node_modules/')) return undefined
  try {
    const request = new XMLHttpRequest()
    request.open('GET', url, false)
    request.send()
    const [, base64] = /sourceMappingURL=data:[^,\s]*;base64,(\S+)\s*$/.exec(request.responseText)!
    const bytes = Uint8Array.from(atob(base64!), (byte) => byte.charCodeAt(0))
    const map = JSON.parse(new TextDecoder().decode(bytes)) as SourceMap
    return map.sources && map.mappings ? map : undefined
  } catch {
    return undefined
  }
}

/** Each number in `mappings` is the difference from the same field of the segment before. */
function decode(mappings: string): Segment[][] {
  const fields: Segment = [0, 0, 0, 0]
  return mappings.split(';').map((line) => {
    fields[0] = 0
    return line.split(',').flatMap((text): Segment[] => {
      const steps = numbersIn(text).slice(0, 4)
      steps.forEach((step, i) => (fields[i]! += step))
      return steps.length === 4 ? [[...fields]] : []
    })
  })
}

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/'

/** Base64 VLQ: five bits to a digit, lowest first. The upper 32 digits say that more follow, and bit 0 is the sign. */
function numbersIn(text: string): number[] {
  return (text.match(/[g-z0-9+/]*[A-Za-f]/g) ?? []).map((digits) => {
    const bits = [...digits].reduceRight((sum, digit) => sum * 32 + (DIGITS.indexOf(digit) % 32), 0)
    return bits % 2 ? -(bits >>> 1) : bits >>> 1
  })
}
