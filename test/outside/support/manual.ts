import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { ROOT } from './run'

export const PAGES = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)]

export function read(page: string): string {
  return readFileSync(join(ROOT, page), 'utf8')
}

export interface Snippet {
  name: string
  code: string
  /** For a snippet that must fail: the message that the page shows for it. */
  message?: string
}

/**
 * Each `ts` block is a test file. One marked `fails` must fail with the `text` block after it. A `text` block marked
 * `without="…"` is the message of the block before it, once that text is taken out.
 */
export function snippetsOf(page: string): Snippet[] {
  const text = read(page)
  const blocks = [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)]
  return blocks.flatMap(({ 1: info, 2: body, index }, i) => {
    const name = `${page.replace(/^docs\/|\.md$/g, '')}-${text.slice(0, index).split('\n').length}`
    const without = /^text without="(.*)"$/.exec(info)?.[1]
    if (without) return { name, code: blocks[i - 1][2].replace(without, ''), message: body }
    if (info === 'ts') return { name, code: body }
    if (info === 'ts fails' && blocks[i + 1]?.[1] === 'text')
      return { name, code: body, message: blocks[i + 1][2] }
    if (['js', 'sh', 'json'].includes(info) || (info === 'text' && blocks[i - 1]?.[1] === 'ts fails'))
      return []
    throw new Error(`${name}: nothing checks this "${info}" block.`)
  })
}
