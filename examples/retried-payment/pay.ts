import { randomUUID } from 'node:crypto'

export type Pay = (api: string, cents: number) => Promise<void>

const TIMEOUT = 5000

async function charge(api: string, cents: number, key: string): Promise<void> {
  const response = await fetch(`${api}/charges`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'idempotency-key': key },
    body: JSON.stringify({ cents }),
    signal: AbortSignal.timeout(TIMEOUT),
  })
  if (!response.ok) throw new Error(`The charge failed with ${response.status}`)
}

/** Tries twice under one key, so the gateway can tell a retry from a new payment. */
export const pay: Pay = (api, cents) => {
  const key = randomUUID()
  return charge(api, cents, key).catch(() => charge(api, cents, key))
}

/** Wrong: an attempt that failed for us may have gone through for the gateway. */
export const payWithFreshKeys: Pay = (api, cents) =>
  charge(api, cents, randomUUID()).catch(() => charge(api, cents, randomUUID()))
