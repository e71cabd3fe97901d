import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT, RUNNERS, type RunnerName } from './run'

const inDocs = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'))
export const PAGES = ['README.md', ...inDocs.map((name) => `docs/${name}`)]

export function read(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8')
}

export interface Snippet {
  name: string
  /** What to write into the snippet's own folder, by file name. */
  files: Record<string, string>
  /** The runners that run it as a test. A module has none: it is only compiled. */
  runners: readonly RunnerName[]
  /** For a snippet that must fail: the message that the page shows for it. */
  message?: string
}

interface Block {
  info: string
  body: string
  line: number
}

function blocksOf(page: string): Block[] {
  const text = read(page)
  return [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)].map(({ 1: info, 2: body, index }) => ({
    info,
    body,
    line: text.slice(0, index).split('\n').length,
  }))
}

const moduleNameOf = ({ info, body }: Block) =>
  info === 'ts' ? /^\/\/ file: (\S+\.ts)\n/.exec(body)?.[1] : undefined

/** A page may show a module again, changed. A block gets the last version up to itself, or else the next. */
function modulesFor(blocks: Block[], i: number): Record<string, string> {
  const inRisingPrecedence = [...blocks.slice(i + 1).reverse(), ...blocks.slice(0, i + 1)]
  return Object.fromEntries(
    inRisingPrecedence.filter(moduleNameOf).map((block) => [moduleNameOf(block), block.body]),
  )
}

/**
 * What a page's code blocks mean:
 *
 * - `ts` is a test file for both runners, and `ts jest` or `ts vitest` for that one only.
 * - With `fails` among those words, it must fail with the `text` block after it.
 * - `ts` with `// file: name.ts` as its first line is a module, which the page's blocks can import as `./name`.
 */
export function snippetsOf(page: string): Snippet[] {
  const blocks = blocksOf(page)
  const mustFail = (block?: Block) => /^ts\b.* fails\b/.test(block?.info ?? '')
  return blocks.flatMap((block, i): Snippet | [] => {
    const { info, body, line } = block
    const name = `${page.replace(/^docs\/|\.md$/g, '')}-${line}`
    const modules = modulesFor(blocks, i)
    const asTest = (message?: string): Snippet => {
      const named = RUNNERS.filter((runner) => info.split(' ').includes(runner))
      const files = { ...modules, [`${name}.test.ts`]: `${body}export {}\n` }
      return { name, files, runners: named.length > 0 ? named : RUNNERS, message }
    }

    if (moduleNameOf(block)) return { name, files: modules, runners: [] }
    if (/^ts( jest| vitest| fails)*$/.test(info)) {
      if (!mustFail(block)) return asTest()
      if (blocks[i + 1]?.info === 'text') return asTest(blocks[i + 1].body)
    }
    if (['js', 'sh', 'json'].includes(info) || (info === 'text' && mustFail(blocks[i - 1]))) return []
    throw new Error(`${name}: nothing checks this "${info}" block.`)
  })
}

/** The messages that a page quotes, each as code that is a whole heading or a whole `>` line. `…` stands for any text. */
export function quotesOf(page: string): { text: string; pattern: RegExp }[] {
  return [...read(page).matchAll(/^(?:###|>) `(.*)`$/gm)].map(([, text]) => ({
    text,
    pattern: new RegExp(text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.+')),
  }))
}
