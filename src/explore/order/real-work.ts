import { inside } from '../../host/activity'
import { builtin } from '../../host/builtin'
import { shared } from '../../host/shared'
import { currentScope } from '../../scope/current'
import { ScopeKey } from '../../scope/scope-key'
import { TimerGate, type NodeTimer } from './timer-gate'

/** How long to wait for something that may be under way, but cannot be seen to be. */
export const PATIENCE = 2000
/** How long to wait when there is no sign of anything: the runner may be loading a module in another process. */
const GRACE = 250

interface Resource {
  readonly _destroyed?: boolean
  /** A job of `node:crypto` has it unless it is synchronous. */
  readonly ondone?: unknown
  hasRef?(): boolean | undefined
}

const REQUEST = /^(FSREQ|FILEHANDLECLOSEREQ|GET(ADDR|NAME)INFOREQ|QUERYWRAP)/
const SOCKET = /^(TCPSocket|UDP|Connect)Wrap/
const CRYPTO_JOB = /^(?!HTTP).*REQUEST$/

interface Hook {
  enable(): Hook
  disable(): void
}

const asyncHooks = (): { createHook(callbacks: object): Hook } | undefined => builtin('node:async_hooks')

/** The immediates, real timers and I/O that one run has started. */
export class RealWork {
  readonly timers = new TimerGate()
  /** File, DNS and crypto work that has not called back yet. */
  private readonly requests = new Map<number, Resource | undefined>()
  private immediates: Resource[] = []
  private readonly processes: Resource[] = []
  private usesZlib = false
  private endings: Hook | undefined

  note(id: number, type: string, resource: Resource): void {
    if (type === 'Immediate') this.immediates.push(resource)
    else if (type === 'Timeout') this.timers.add(resource as NodeTimer)
    else if (type === 'PROCESSWRAP' || type === 'WORKER') this.processes.push(resource)
    else if (type === 'ZLIB') this.usesZlib = true
    else if (REQUEST.test(type) || CRYPTO_JOB.test(type)) {
      this.requests.set(id, REQUEST.test(type) ? undefined : resource)
      // Only now, since it is called for every promise too.
      this.endings ??= asyncHooks()!
        .createHook({ after: (ended: number) => void this.requests.delete(ended) })
        .enable()
    }
  }

  pendingImmediates(): number {
    if (this.immediates.length > 0) this.immediates = this.immediates.filter(({ _destroyed }) => !_destroyed)
    return this.immediates.length
  }

  hasRequests(): boolean {
    for (const [id, job] of this.requests) if (job && !job.ondone) this.requests.delete(id)
    return this.requests.size > 0
  }

  /** For how many milliseconds the run may stand still before it is a deadlock. */
  patience(): number {
    if (this.pendingImmediates() > 0 || this.timers.keepsAlive()) return Infinity
    // A browser shows none of this.
    const least = this.timers.hasAny() || !asyncHooks() ? PATIENCE : GRACE
    return Math.max(least, this.patienceWithIo())
  }

  /** For how many milliseconds it is worth waiting for I/O. */
  patienceWithIo(): number {
    if (this.hasRequests() || this.processes.some((child) => child.hasRef?.())) return Infinity
    const resources = builtin<NodeJS.Process>('node:process')?.getActiveResourcesInfo() ?? []
    // An open socket may be waiting for a reply, or only be kept for later.
    return this.usesZlib || resources.some((name) => SOCKET.test(name)) ? PATIENCE : 0
  }

  end(): void {
    this.endings?.disable()
    this.timers.end()
  }
}

export const REAL_WORK = new ScopeKey('real-work', () => new RealWork())

const watch = shared<{ users: number; isOwn: boolean; hook?: Hook }>('real-work', () => ({
  users: 0,
  isOwn: false,
}))

/** Starts something that is the search's own, and so nothing to wait for. */
export function unwatched<T>(start: () => T): T {
  watch.isOwn = true
  try {
    return start()
  } finally {
    watch.isOwn = false
  }
}

function init(id: number, type: string, _trigger: number, resource: object): void {
  if (type === 'PROMISE' || watch.isOwn) return
  inside(init, () => REAL_WORK.nearest(currentScope())?.note(id, type, resource))
}

/** Tells each run of the real work that it starts, until the function that it gives is called. */
export function watchRealWork(): () => void {
  if (watch.users++ === 0) watch.hook = asyncHooks()?.createHook({ init }).enable()
  return () => void (--watch.users === 0 && watch.hook?.disable())
}
