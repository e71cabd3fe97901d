import { appendFileSync } from 'node:fs'

declare const vi: typeof jest

export const runner = typeof jest === 'undefined' ? vi : jest

const samples: Record<string, number[]> = {}

export function note(name: string, value: number): void {
  ;(samples[name] ??= []).push(value)
}

/** Notes how long `work` takes, in milliseconds. */
export function time(name: string, work: () => unknown): void {
  const start = performance.now()
  work()
  note(name, performance.now() - start)
}

export function collectGarbage(): void {
  ;(globalThis as any).gc()
}

export function median(values: number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1]
}

afterAll(() => {
  const medians = Object.entries(samples).map(
    ([name, values]) => `${JSON.stringify([name, median(values)])}\n`,
  )
  appendFileSync(process.env.BENCH_RESULTS!, medians.join(''))
})
