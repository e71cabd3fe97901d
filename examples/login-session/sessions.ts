const IDLE_LIMIT = 15 * 60_000

/** Keeps a login for as long as it has been used within the last 15 minutes. */
export class Sessions {
  private readonly timers = new Map<string, ReturnType<typeof setTimeout>>()

  constructor(private readonly onExpired: (user: string) => void) {}

  /** Logs the user in, or notes that they are still active. */
  touch(user: string): void {
    clearTimeout(this.timers.get(user))
    const expire = (): void => {
      this.timers.delete(user)
      this.onExpired(user)
    }
    this.timers.set(user, setTimeout(expire, IDLE_LIMIT))
  }

  isLoggedIn(user: string): boolean {
    return this.timers.has(user)
  }
}
