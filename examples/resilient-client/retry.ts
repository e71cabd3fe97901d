const TRANSIENT = ['ETIMEDOUT', 'ECONNRESET', 'ECONNREFUSED']
const MAX_ATTEMPTS = 4
const FIRST_PAUSE = 500

/** Tries again after a network error, pausing twice as long each time. */
export async function withRetries<T>(action: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await action()
    } catch (error) {
      const { code = '' } = error as { code?: string }
      if (attempt === MAX_ATTEMPTS || !TRANSIENT.includes(code)) throw error
      await new Promise((resolve) => setTimeout(resolve, FIRST_PAUSE * 2 ** (attempt - 1)))
    }
  }
}
