const offline = (): never => {
  throw new Error('This service is not configured')
}

export const Payments = { capture: async (_cents: number): Promise<{ id: string }> => offline() }
export const Email = { send: (_address: string): void => offline() }
export const Sms = { send: (_phone: string): void => offline() }
