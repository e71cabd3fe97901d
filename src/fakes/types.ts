import type { Double } from '../doubles/types'

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- an untyped fake must take handlers of any payload
export type AnyPayloads = Record<string, any>

/** Sends a named payload. The generic form is what lets it stand in for an interface that is written that way. */
export type Sender<Payloads, Rest extends unknown[]> = Double<
  (...args: NameThenPayload<Payloads, Rest>) => Promise<void>
> &
  (<Name extends keyof Payloads>(name: Name, payload: Payloads[Name], ...rest: Rest) => Promise<void>)

/** The arguments for any one name of `Payloads`. The payload may be left out where `undefined` would do. */
type NameThenPayload<Payloads, Rest extends unknown[]> = {
  [Name in keyof Payloads]-?: undefined extends Payloads[Name]
    ? [name: Name, payload?: Payloads[Name], ...rest: Rest]
    : [name: Name, payload: Payloads[Name], ...rest: Rest]
}[keyof Payloads]

/** A job as it stands now. Its `name` tells which type its `data` has. */
export type Job<Jobs = AnyPayloads> = {
  [Name in keyof Jobs]-?: {
    readonly name: Name
    /** As it was when the job was added. */
    readonly data: Jobs[Name]
    /** When it is or was first due, in epoch milliseconds. */
    readonly dueAt: number
    /** How often it has been tried. */
    readonly attemptsMade: number
    /** What its last attempt failed with. */
    readonly error?: unknown
  }
}[keyof Jobs]
