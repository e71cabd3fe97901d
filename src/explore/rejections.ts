import { builtin } from '../host/builtin'
import { shared } from '../host/shared'
import { currentScope } from '../scope/current'
import { ScopeKey } from '../scope/scope-key'

type Listener = (reason: unknown, promise: Promise<unknown>) => void

/** Takes a rejection that nobody handled, or gives `false` to leave it to the runner. */
export const ON_UNHANDLED = new ScopeKey<((reason: unknown) => unknown) | undefined>(
  'on-unhandled',
  (outer) => outer,
)

/** A browser tells of an unhandled rejection in a task of its own, which may come after our next one. */
export const areReportedLate = !globalThis.process?.getBuiltinModule

const watch = shared('rejection-watch', () => ({ users: 0, stop(): void {} }))

/** Takes the unhandled rejections of runs away from the runner, until the function that it gives is called. */
export function watchRejections(): () => void {
  if (watch.users++ === 0) {
    // Jest gives tests a copy of `process`, which emits nothing.
    const node = builtin<{ runInThisContext(code: string): NodeJS.Process }>('node:vm')?.runInThisContext(
      'process',
    )
    watch.stop = node ? listenInNode(node) : listenInBrowser()
  }
  return () => void (--watch.users === 0 && watch.stop())
}

function isTaken(reason: unknown): boolean {
  const take = ON_UNHANDLED.nearest(currentScope())
  return take !== undefined && take(reason) !== false
}

function listenInNode(node: NodeJS.Process): () => void {
  const others = node.rawListeners('unhandledRejection') as Listener[]
  const listener: Listener = (reason, promise) => {
    // Node calls this in the promise's async context, so a concurrent test's rejection stays its own.
    if (isTaken(reason)) return
    if (others.length === 0) throw reason
    for (const other of others) other(reason, promise)
  }
  node.removeAllListeners('unhandledRejection').on('unhandledRejection', listener)
  return () => {
    node.off('unhandledRejection', listener)
    for (const other of others.toReversed()) node.prependListener('unhandledRejection', other)
  }
}

function listenInBrowser(): () => void {
  const page = globalThis as unknown as EventTarget
  const listener = (event: Event): void => {
    if (!isTaken((event as Event & { reason: unknown }).reason)) return
    event.preventDefault()
    event.stopImmediatePropagation()
  }
  page.addEventListener('unhandledrejection', listener, { capture: true })
  return () => page.removeEventListener('unhandledrejection', listener, { capture: true })
}
