import { inside } from '../../host/activity'
import type { NativeMock } from '../../host/native-mock'
import { shared } from '../../host/shared'
import { isAsyncFunction, isObject, type AnyFunction } from '../../host/values'
import { locating } from '../../ledger/ledger'
import { callees } from '../../ledger/record'
import type { Report } from '../../report/errors'
import { here } from '../../report/site'
import { callingScope, currentScope, declaringScope } from '../../scope/current'
import { onPhase } from '../../scope/phase'
import { addCheck, violation } from '../../scope/problems'
import { chainOf, onEnd, type Scope } from '../../scope/scope'
import { addAnswer } from '../answers/answer-methods'
import { running } from '../answers/responses'
import { beginBehaviour, behaviourIn, type DoubleCore, type Fallback } from '../behaviour'
import { createDouble } from '../create'
import { invoke } from '../invoke'
import { clear } from './mock-methods'
import { isJestMock, nativeImplementation, realOf, takeOnceAnswers, type Real } from './native-answers'
import { mirror, takeEarlierCalls, type Mirror } from './native-state'
import { redirectMethods, type Cleanup } from './redirect-methods'

// A double that answers for one of the runner's mocks. The mock stays where it is, since modules have imported it.
// Its implementation passes each call on to the double, and its methods and lists of calls are the double's.

export interface NativeSpec {
  readonly name: () => string
  readonly holder?: object
  readonly viewOf?: (value: unknown) => unknown
}

const attachments = shared('attached-mocks', () => new WeakMap<object, Attachment>())

/** The runner's own frames come between the caller and us. */
const CALLER_DEPTH = 10

/** The double that answers for `native` in `scope`. */
export function answerFor(scope: Scope, native: NativeMock, spec: NativeSpec): DoubleCore {
  const attachment = attachments.get(native) ?? new Attachment(holderFor(scope), native, spec)
  if (scope !== holderFor(scope)) attachment.checkAtEndOf(scope)
  return attachment.hold(scope)
}

/** A block's answers end with it, but its test can still ask the mock about its calls. So the test keeps the double. */
function holderFor(scope: Scope): Scope {
  return scope.run.kind === 'test' || scope.run.kind === 'block' ? scope.run : scope
}

class Attachment {
  private readonly native: NativeMock
  private readonly double: DoubleCore
  private readonly real: Real
  private readonly fallback: Fallback
  /** The scopes that want the double. The mock is given back when the last of them ends. */
  private readonly holders = new Set<Scope>()
  /** The mock's implementation while we are attached. */
  private readonly bridge: AnyFunction
  /** Its implementation and methods from before that. */
  private readonly found: Pick<NativeMock, 'getMockImplementation' | 'mockImplementation'> & {
    readonly implementation: AnyFunction | undefined
  }
  /** The clean-up that the suite has asked of the mock meanwhile. It is done when the mock is given back. */
  private readonly owed = new Set<Cleanup>()
  /** How many of the mock's own calls outlast us. */
  private keptCalls: number
  private lists!: Mirror
  private putMethodsBack!: () => void

  constructor(home: Scope, native: NativeMock, { name, holder, viewOf = (value) => value }: NativeSpec) {
    const queued = takeOnceAnswers(native, name)
    const { run, isSpy } = nativeImplementation(native)
    const { getMockImplementation, mockImplementation } = native
    this.native = native
    this.found = { getMockImplementation, mockImplementation, implementation: native.getMockImplementation() }
    this.fallback = isSpy ? 'real' : 'nothing'
    this.real = realOf(native, run, holder)
    this.bridge = this.createBridge()
    const double = (this.double = createDouble({
      scope: home,
      name,
      fallback: this.fallback,
      holder,
      model: native,
      viewOf,
      isAsync: isAsyncFunction(run),
      real: () => this.real.fn,
      passesOn: !isSpy,
      via: () => (this.isAttached ? (this.catchUp(), native) : undefined),
    }))
    double.beforeRead = () => this.beforeRead()
    double.onRestore = (scope) => this.restore(scope)
    this.keptCalls = takeEarlierCalls(home, native, double)
    this.connect()
    callees.set(native, double)
    attachments.set(native, this)
    this.keepFor(home)
    for (const answer of queued)
      addAnswer({ double, owner: undefined }, 'does', { times: 1 }, () => running(answer), answer)
  }

  private get isAttached(): boolean {
    return this.holders.size > 0
  }

  /** Gives `scope` the double too, unless a scope around it has it. */
  hold(scope: Scope): DoubleCore {
    if (chainOf(scope).some((link) => this.holders.has(link))) return this.double
    const holder = holderFor(scope)
    if (!holder.concurrent) takeEarlierCalls(holder, this.native, this.double)
    beginBehaviour(holder, this.double, this.fallback)
    this.keepFor(holder)
    return this.double
  }

  checkAtEndOf(scope: Scope): void {
    addCheck(scope, { problem: () => void this.catchUp() })
  }

  private keepFor(scope: Scope): void {
    this.holders.add((this.double.home = scope))
    this.checkAtEndOf(scope)
    onPhase(scope, () => this.catchUp())
    onEnd(scope, () => this.release(scope))
  }

  private release(scope: Scope): void {
    const { native, found, owed } = this
    this.noticeReset()
    this.holders.delete(scope)
    if (this.isAttached) return
    attachments.delete(native)
    callees.delete(native)
    this.disconnect()
    found.mockImplementation.call(native, found.implementation)
    for (const cleanup of owed) native[cleanup]()
  }

  /** Takes over the mock's implementation, lists and methods. */
  private connect(): void {
    const { native, double, bridge, owed } = this
    this.found.mockImplementation.call(native, bridge)
    this.mirrorLists()
    this.putMethodsBack = redirectMethods(native, {
      double: () => (this.catchUp(), this.hold(declaringScope(double.name()))),
      onBlanket: (cleanup) => {
        const scope = this.activeScope()
        if (scope) clear(double, scope)
        owed.add(cleanup)
      },
      // An `afterEach` that resets the mock means to drop what the test gave it before `mocked()` as well.
      onCleanup: (cleanup) => void (currentScope()?.phase === 'after' && owed.add(cleanup)),
      onCall: () => inside(bridge, () => this.catchUp(1)),
    })
  }

  private disconnect(): void {
    this.putMethodsBack()
    this.lists.remove(this.keptCalls)
  }

  private mirrorLists(): void {
    this.lists = mirror(this.native, this.double, () => this.activeScope())
  }

  /** The running scope, which from now on has the double too: a test that runs beside the one that asked must not lose its calls. */
  private activeScope(): Scope | undefined {
    const scope = callingScope()
    if (!this.isAttached || !scope || scope.closed) return undefined
    if (!behaviourIn(scope, this.double) && !scope.concurrent) return undefined
    this.hold(scope)
    return scope
  }

  private createBridge(): AnyFunction {
    const { native, real } = this
    const enter = (): Scope | undefined => (this.lists.takeCall(), this.activeScope())
    const double = (): DoubleCore => this.double
    function bridge(this: unknown, ...args: unknown[]): unknown {
      const site = locating.isLikely ? here(CALLER_DEPTH, bridge) : undefined
      const constructor = new.target as unknown as AnyFunction | undefined
      if (constructor) real.isConstructed = true
      if (inside(bridge, enter))
        return invoke(double(), bridge, this, args, constructor ?? classOf(this, native), site)
      return constructor ? Reflect.construct(real.fn, args, constructor) : Reflect.apply(real.fn, this, args)
    }
    // Vitest 5 has the mock's instances inherit from the implementation's prototype.
    bridge.prototype = this.found.implementation?.prototype ?? Object.getPrototypeOf(native.prototype ?? {})
    return bridge
  }

  private beforeRead(): void {
    const scope = currentScope()
    if (this.isAttached && scope && !scope.closed) this.hold(scope)
    this.catchUp()
  }

  /** Takes the runner's spy off its object, if the mock is one. We stay attached, so that its calls can still be read. */
  private restore(scope: Scope): void {
    behaviourIn(scope, this.double)!.fallback = this.fallback
    if (this.holders.size > 1 || !this.holders.has(holderFor(scope))) return
    this.disconnect()
    this.native.mockRestore()
    this.keptCalls = 0
    this.connect()
  }

  /** Jest's `clearAllMocks` and `resetAllMocks` tell no mock, so we look at every chance. `calls` may be under way. */
  private catchUp(calls = 0): void {
    const { native, double } = this
    if (!this.isAttached || !isJestMock(native)) return
    const scope = this.activeScope()
    let isMissed = calls === 0 && this.lists.takeCall()
    if (native.mock !== this.lists.state) {
      isMissed = native.mock.calls.length > calls
      if (scope) clear(double, scope)
      this.mirrorLists()
      this.keptCalls = 0
    }
    this.noticeReset()
    if (isMissed && scope) violation(scope, missedCall(double.name()))
  }

  /** Jest's `resetAllMocks` shows only in that the bridge is gone. */
  private noticeReset(): void {
    const { native, found, bridge } = this
    if (!isJestMock(native) || found.getMockImplementation.call(native) === bridge) return
    found.mockImplementation.call(native, bridge)
    this.owed.add('mockReset')
  }
}

/** Vitest 4 and later pass `new` on. The others call the implementation on the instance that they have made. */
function classOf(self: unknown, native: NativeMock): AnyFunction | undefined {
  if (!isObject(self) || !Object.prototype.isPrototypeOf.call(native.prototype ?? {}, self)) return undefined
  return Object.getPrototypeOf(self) === native.prototype ? native : (self.constructor as AnyFunction)
}

function missedCall(name: string): Report {
  const message =
    `${name} was called without its double being asked, so the call has not been answered or recorded.\n` +
    "Does it have answers from Jest's whenCalledWith()? Use when() on what mocked() gives instead."
  return { message }
}
