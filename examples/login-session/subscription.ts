export interface Subscription {
  readonly endsAt: Date
}

export function subscribeForAYear(): Subscription {
  const endsAt = new Date()
  endsAt.setUTCFullYear(endsAt.getUTCFullYear() + 1)
  return { endsAt }
}

export function hasExpired({ endsAt }: Subscription): boolean {
  return Date.now() >= endsAt.getTime()
}
