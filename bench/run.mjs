// Usage: npm run bench -- [jest|vitest] [workload…]. It measures the built package.
import { cpus } from 'node:os'
import { emptySetup, timeSuites } from './files.mjs'
import { cleanUp, run } from './runners.mjs'

const file = (name) => `bench/workloads/${name}.ts`
const figure = (n) => Number(n.toPrecision(3)).toLocaleString('en-US')

function ratio(label, ours, theirs, ceiling, unit = 'ms') {
  const text = `${(ours / theirs).toFixed(2)}× (${figure(ours)} / ${figure(theirs)} ${unit})`
  return { label, text, ceiling: `${ceiling}×`, met: ours / theirs <= ceiling }
}

function againstSpies(results, workload, label, ceiling, microseconds) {
  const of = (library) => results[`${workload} ${library}`] * microseconds
  return [
    ratio(`${label}, to the runner's spies`, of('callbook'), of('native'), ceiling, 'µs'),
    ratio(`${label}, to sinon`, of('callbook'), of('sinon'), 0.25, 'µs'),
  ]
}

const workloads = {
  files(runner) {
    const [ours, theirs] = timeSuites(runner, ['callbook', 'callbook/setup'], ['native', null])
    const ceiling = runner === 'jest' ? 1.2 : 1.12
    return [ratio("Small files, to the runner's spies and no setup file", ours, theirs, ceiling, 's')]
  },

  setup(runner) {
    const [ours, theirs] = timeSuites(runner, ['plain', 'callbook/setup'], ['plain', emptySetup(runner)])
    return [ratio('Files that use no double, to an empty setup file', ours, theirs, 1.06, 's')]
  },

  typical: (runner) => againstSpies(run(runner, file('typical')), 'typical', 'A typical test', 3, 1000),

  calls(runner) {
    const results = run(runner, file('calls'))
    return [
      ...againstSpies(results, 'primitive', 'A call with primitives', 1.2, 1000 / 50_000),
      ...againstSpies(results, 'nested', 'A call with a nested object', 2, 1000 / 50_000),
    ]
  },

  fetch(runner) {
    const results = run(runner, file('fetch'))
    return [
      ratio('A stubbed fetch, to nock', results['fetch callbook'] * 5, results['fetch nock'] * 5, 1, 'µs'),
    ]
  },

  order(runner) {
    const results = run(runner, file('order'))
    const [ours, theirs] = [results['order callbook'], results['order fast-check']]
    return [ratio("A run of everyOrder, to one of fast-check's scheduler", ours, theirs, 2, 'µs')]
  },

  scaling(runner) {
    const results = run(runner, file('scaling'))
    return ['recording', 'passing', 'failing'].map((part) =>
      ratio(`Ten times the calls: ${part}`, results[`${part} 100000`], results[`${part} 10000`], 12),
    )
  },

  queues(runner) {
    const results = run(runner, file('queues'))
    return ['Once answers', 'mockClear rounds', 'jobs'].map((part) =>
      ratio(`Ten times the ${part}`, results[`${part} 100000`], results[`${part} 10000`], 12),
    )
  },

  many(runner) {
    const results = Object.assign(
      ...['1', '0'].map((BENCH_DOUBLES) => run(runner, file('many-tests'), { env: { BENCH_DOUBLES } })),
    )
    const kept = results['heap with'] - results['heap without']
    return [
      ratio(
        'The last 1,000 of 20,000 tests, to the first',
        results['last with'] * 1000,
        results['first with'] * 1000,
        1.2,
        'µs',
      ),
      { label: 'Heap kept by their doubles', text: `${kept.toFixed(1)} MB`, ceiling: '5 MB', met: kept <= 5 },
    ]
  },

  worst(runner) {
    const results = run(runner, file('worst-cases'), {
      nodeFlags: ['--expose-gc', '--max-old-space-size=512'],
    })
    const names = Object.keys(results).flatMap((key) => /^worst time (.*)/.exec(key)?.[1] ?? [])
    return names.map((label) => {
      const [time, heap] = [results[`worst time ${label}`], results[`worst heap ${label}`]]
      return {
        label,
        text: `${figure(time)} ms, ${heap.toFixed(0)} MB`,
        ceiling: '10 s',
        met: time <= 10_000,
      }
    })
  },
}

const args = process.argv.slice(2)
const unknown = args.find((arg) => !['jest', 'vitest', ...Object.keys(workloads)].includes(arg))
if (unknown)
  throw new Error(
    `There is no "${unknown}". Choose from: jest, vitest, ${Object.keys(workloads).join(', ')}.`,
  )
const chosen = (all) =>
  all.some((name) => args.includes(name)) ? all.filter((name) => args.includes(name)) : all
const runners = chosen(['jest', 'vitest'])

console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0].model}\n`)
console.log(`| Workload | At most | ${runners.join(' | ')} |\n|${' --- |'.repeat(runners.length + 2)}`)
try {
  for (const name of chosen(Object.keys(workloads))) {
    const columns = runners.map((runner) => workloads[name](runner))
    columns[0].forEach(({ label }, row) => {
      const ceiling = [...new Set(columns.map((column) => column[row].ceiling))].join(' / ')
      const cells = columns.map((column) => `${column[row].text}${column[row].met ? '' : ' MISSED'}`)
      if (columns.some((column) => !column[row].met)) process.exitCode = 1
      console.log(`| ${label} | ${ceiling} | ${cells.join(' | ')} |`)
    })
  }
} finally {
  cleanUp()
}
