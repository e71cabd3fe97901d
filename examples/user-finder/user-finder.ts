export interface User {
  id: string
  name: string
}

export class DirectoryUnavailable extends Error {}

const TIMEOUT_MS = 5000
const ATTEMPTS = 3

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms))

/** Looks a user up. It waits as long as the API asks when it is rate-limited, and gives `undefined` for a stranger. */
export async function findUser(api: string, id: string): Promise<User | undefined> {
  for (let attempt = 1; ; attempt++) {
    const response = await request(`${api}/users/${encodeURIComponent(id)}`)
    if (response.ok) return (await response.json()) as User
    if (response.status === 404) return undefined
    if (response.status !== 429 || attempt === ATTEMPTS) {
      throw new DirectoryUnavailable(`The directory answered ${response.status}`)
    }
    await sleep(Number(response.headers.get('retry-after') ?? 1) * 1000)
  }
}

async function request(url: string): Promise<Response> {
  try {
    return await fetch(url, { signal: AbortSignal.timeout(TIMEOUT_MS) })
  } catch (cause) {
    const { name, cause: network } = cause as Error & { cause?: { code?: string } }
    const reason = name === 'TimeoutError' ? 'took too long' : `could not be reached (${network?.code})`
    throw new DirectoryUnavailable(`The directory ${reason}`, { cause })
  }
}
