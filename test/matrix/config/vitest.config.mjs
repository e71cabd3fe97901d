import { resolve } from 'node:path'
import { BaseSequencer, version } from 'vitest/node'
import { reporter } from './vitest-reporter.mjs'

const { paths, setup, globals, workers, coverage, shuffle, hooks, chromium, report, config } = JSON.parse(
  process.env.MATRIX,
)
const placeOf = (spec) => paths.findIndex((path) => spec.moduleId.endsWith(path))

class InGivenOrder extends BaseSequencer {
  async sort(specs) {
    return specs.toSorted((a, b) => placeOf(a) - placeOf(b))
  }
}

async function browser() {
  const launchOptions = {
    executablePath: chromium,
    // Without these, Chromium calls home.
    args: [
      '--disable-gpu',
      '--disable-quic',
      '--no-first-run',
      '--disable-background-networking',
      '--disable-component-update',
      '--disable-sync',
    ],
  }
  const common = { enabled: true, headless: true, screenshotFailures: false }
  if (version.startsWith('3.'))
    return { ...common, provider: 'playwright', instances: [{ browser: 'chromium', launch: launchOptions }] }
  const { playwright } = await import('@vitest/browser-playwright')
  return { ...common, provider: playwright({ launchOptions }), instances: [{ browser: 'chromium' }] }
}

export default {
  resolve: { alias: chromium ? { 'node:util': resolve('test/matrix/browser/util.mjs') } : {} },
  test: {
    include: paths,
    setupFiles: setup,
    globals: globals !== false,
    maxWorkers: workers,
    minWorkers: workers,
    sequence: { hooks, ...(shuffle ? { shuffle: true, seed: 1 } : { sequencer: InGivenOrder }) },
    coverage: { enabled: Boolean(coverage), provider: coverage ?? 'v8', reporter: ['json-summary'] },
    reporters: ['default', reporter(report)],
    ...(chromium && { browser: await browser() }),
    ...config,
  },
}
