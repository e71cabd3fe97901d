export interface Gateway {
  authorize(cents: number): Promise<string>
  capture(authorization: string): Promise<{ receipt: string }>
  cancel(authorization: string): Promise<void>
}

/** Gives the receipt, or nothing if the money could not be taken. */
export async function charge(gateway: Gateway, cents: number): Promise<string | undefined> {
  const authorization = await gateway.authorize(cents)
  try {
    return (await gateway.capture(authorization)).receipt
  } catch {
    await gateway.cancel(authorization)
    return undefined
  }
}
