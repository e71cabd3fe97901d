const MAX_FAILURES = 3
const COOL_DOWN = 60_000

/** Stops calling a service after three failures in a row, and tries it again a minute later. */
export class CircuitBreaker {
  private failures = 0
  private failedAt = 0

  get state(): 'closed' | 'open' | 'half-open' {
    if (this.failures < MAX_FAILURES) return 'closed'
    return Date.now() - this.failedAt < COOL_DOWN ? 'open' : 'half-open'
  }

  async run<T>(action: () => Promise<T>): Promise<T> {
    if (this.state === 'open') throw new Error('The circuit is open')
    try {
      const result = await action()
      this.failures = 0
      return result
    } catch (error) {
      this.failures++
      this.failedAt = Date.now()
      throw error
    }
  }
}
