import { asyncFailureOf } from '../../support'

/** The message with which a block fails. */
export const failureOf = (block: () => unknown) => asyncFailureOf(async () => block())

export function rejectionOf(promise: Promise<unknown>): Promise<any> {
  return promise.then(
    () => Promise.reject(new Error('It was expected to fail, but did not.')),
    (error) => error,
  )
}

/** As code that handles its network errors would. */
export const swallowed = (promise: Promise<unknown>) => promise.catch(() => {})

const realSetTimeout = setTimeout

export const pause = (ms = 30) => new Promise((resolve) => realSetTimeout(resolve, ms))

export async function isPending(promise: Promise<unknown>): Promise<boolean> {
  return Promise.race([swallowed(promise).then(() => false), pause().then(() => true)])
}
