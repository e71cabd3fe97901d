// Draws the README's picture: what Jest prints for the README's first test once its `await` is taken out.
// After a build, run `node scripts/picture.mjs [file]`.
import { spawnSync } from 'node:child_process'
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'

const ROOT = join(import.meta.dirname, '..')
// Inside the checkout, so that the test's import of 'callbook' finds the build.
const PROJECT = join(ROOT, 'scripts/.cache/picture')

const [CELL_WIDTH, LINE_HEIGHT, PADDING] = [8.4, 20, 20]
const [BACKGROUND, FOREGROUND] = ['#16181d', '#e6e6e6']

/** What each of the terminal's style codes sets. */
const STYLES = {
  0: { fill: undefined, 'font-weight': undefined, 'fill-opacity': undefined },
  1: { 'font-weight': 'bold' },
  2: { 'fill-opacity': 0.6 },
  22: { 'font-weight': undefined, 'fill-opacity': undefined },
  31: { fill: '#ff7b72' },
  32: { fill: '#7ee787' },
  39: { fill: undefined },
}

function runBrokenExample() {
  const [, example] = /^```ts\n([^]*?)^```/m.exec(readFileSync(join(ROOT, 'README.md'), 'utf8'))
  const config = {
    rootDir: PROJECT,
    setupFiles: ['callbook/setup'],
    transform: { '\\.ts$': ['ts-jest', { tsconfig: join(ROOT, 'test/tsconfig.jest.json') }] },
  }
  mkdirSync(PROJECT, { recursive: true })
  try {
    writeFileSync(join(PROJECT, 'checkout.test.ts'), example.replace('await ', ''))
    const jest = [join(ROOT, 'node_modules/jest/bin/jest.js'), '-i', `--config=${JSON.stringify(config)}`]
    // None of the caller's environment, since Jest changes its colours and its reporter by it.
    const env = { PATH: process.env.PATH, FORCE_COLOR: '1' }
    return spawnSync(process.execPath, jest, { cwd: PROJECT, env, encoding: 'utf8' }).stderr
  } finally {
    rmSync(PROJECT, { recursive: true })
  }
}

/** From the test's title to the end of the message, which is where Jest's code frame begins. */
function failureIn(output) {
  const lines = output.split('\n')
  const first = lines.findIndex((line) => line.includes('●'))
  const frame = lines.findIndex((line) => / \d+ \|/.test(line))
  if (first < 0 || frame < first) throw new Error(`Jest did not report the test's failure:\n${output}`)
  return lines.slice(first, frame - 1)
}

/** Splits lines into pieces of one style, each with its column. A style can last beyond its line. */
function toPieces(lines) {
  let style = {}
  return lines.map((line) => {
    let column = 0
    // eslint-disable-next-line no-control-regex
    return line.split(/\x1b\[(\d+)m/).flatMap((part, i) => {
      if (i % 2 === 1) {
        if (!STYLES[part]) throw new Error(`There is no style for the terminal's code ${part}.`)
        style = { ...style, ...STYLES[part] }
        return []
      }
      const start = column + part.search(/\S/)
      column += part.length
      return part.trim() ? { text: part.trim(), column: start, style } : []
    })
  })
}

const widthOf = (cells) => Number((cells * CELL_WIDTH).toFixed(1))
const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;')

/** Each piece is placed and sized by itself, so the columns line up in whichever font the reader has. */
function drawPiece({ text, column, style }, row) {
  const place = {
    x: PADDING + widthOf(column - 2),
    y: PADDING + (row + 0.75) * LINE_HEIGHT,
    textLength: widthOf(text.length),
  }
  const attributes = Object.entries({ ...place, ...style })
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}="${value}"`)
  return `<text ${attributes.join(' ')}>${escape(text)}</text>`
}

function draw(rows) {
  const columns = Math.max(...rows.flat().map(({ column, text }) => column + text.length))
  const width = Math.ceil(widthOf(columns) + 2 * PADDING)
  const height = rows.length * LINE_HEIGHT + 2 * PADDING
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}">`,
    `<rect width="100%" height="100%" rx="8" fill="${BACKGROUND}"/>`,
    `<g fill="${FOREGROUND}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14" xml:space="preserve">`,
    ...rows.flatMap((pieces, row) => pieces.map((piece) => drawPiece(piece, row))),
    '</g>',
    '</svg>\n',
  ].join('\n')
}

const target = process.argv[2] ?? join(ROOT, 'docs/failure.svg')
writeFileSync(target, draw(toPieces(failureIn(runBrokenExample()))))
