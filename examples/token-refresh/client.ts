export interface Api {
  /** Gives 401 unless the token is the newest. */
  get(path: string, token: string): Promise<number>
  /** Gives a new token, and ends the one before. */
  refresh(): Promise<string>
}

export type Client = (path: string) => Promise<number>

/** Refreshes only if nobody has since the refused token was read. */
export function createClient(api: Api, first: string): Client {
  let token = Promise.resolve(first)
  return async (path) => {
    const used = token
    const status = await api.get(path, await used)
    if (status !== 401) return status
    if (token === used) token = api.refresh()
    return api.get(path, await token)
  }
}

/** Wrong: it shares a refresh that is under way, but a 401 that arrives after it starts another. */
export function createEagerClient(api: Api, first: string): Client {
  let token = first
  let refreshing: Promise<string> | undefined
  return async (path) => {
    const status = await api.get(path, token)
    if (status !== 401) return status
    token = await (refreshing ??= api.refresh().finally(() => (refreshing = undefined)))
    return api.get(path, token)
  }
}
