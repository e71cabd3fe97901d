import type { Double } from '../../doubles/types'

export interface TransactionalOptions<Method extends string = 'transaction'> {
  /** The name of the method that runs a transaction, such as Prisma's `'$transaction'`. */
  method?: Method
  /** What a call outside a transaction does: commit at once (the default), or fail the test. */
  outside?: 'commit' | 'fail'
}

interface RunTransaction<T, Method extends string> {
  /** Opens a transaction, which lasts until its handle's `commit()` or `rollback()`. */
  (): Transactional<T, Method>
  /** Commits when `fn` returns or resolves, and rolls back when it throws or rejects. */
  <Result>(fn: (handle: Transactional<T, Method>) => Result): Result
}

type Command = 'begin' | 'commit' | 'rollback'

/** The object, with whichever transaction methods its own type lacks. */
export type Transactional<T, Method extends string = 'transaction'> = T & {
  [K in Exclude<Method | Command, keyof T>]: Double<
    K extends Method ? RunTransaction<T, Method> : () => Promise<void>
  >
}
