import { inside } from '../../host/activity'
import type { NativeMock } from '../../host/native-mock'
import { shared } from '../../host/shared'
import { isAsyncFunction, isObject, type AnyFunction } from '../../host/values'
import { callsTo, ledgerOf, locating } from '../../ledger/ledger'
import { callees } from '../../ledger/record'
import type { Report } from '../../report/errors'
import { here } from '../../report/site'
import { callingScope, currentScope, declaringScope } from '../../scope/current'
import { onPhase } from '../../scope/phase'
import { addCheck, violation } from '../../scope/problems'
import { chainOf, onEnd, type Scope } from '../../scope/scope'
import { addAnswer } from '../answers/answer-methods'
import { running } from '../answers/responses'
import { beginBehaviour, behaviourIn, type DoubleCore } from '../behaviour'
import { createDouble } from '../create'
import { invoke } from '../invoke'
import { clear } from './mock-methods'
import { isJestMock, nativeImplementation, realOf, takeOnceAnswers } from './native-answers'
import { mirror, takeEarlierCalls } from './native-state'
import { redirectMethods } from './redirect-methods'

// A double that answers for one of the runner's mocks. The mock stays where it is, since modules have imported it.
// Its implementation passes each call on to the double, and its methods and lists of calls are the double's.

export interface NativeSpec {
  readonly name: () => string
  readonly holder?: object
  readonly viewOf?: (value: unknown) => unknown
}

/** By native mock: the way for one more scope to have the double that answers for it. */
const attached = shared('attached-mocks', () => new WeakMap<object, (scope: Scope) => DoubleCore>())

/** The runner's own frames come between the caller and us. */
const CALLER_DEPTH = 10

/** The double that answers for `native` until `scope` ends. */
export function answerFor(scope: Scope, native: NativeMock, spec: NativeSpec): DoubleCore {
  return (attached.get(native) ?? attach(scope, native, spec))(scope)
}

function attach(
  home: Scope,
  native: NativeMock,
  { name, holder, viewOf }: NativeSpec,
): (scope: Scope) => DoubleCore {
  const queued = takeOnceAnswers(native, name)
  const given = native.getMockImplementation()
  const { run, isSpy } = nativeImplementation(native)
  const { getMockImplementation, mockImplementation, mockRestore } = native
  const fallback = isSpy ? 'real' : 'nothing'
  const holders = new Set<Scope>()
  let isAttached = true
  let isToBeRestored = false

  const real = realOf(native, run, holder)
  const double = createDouble({
    scope: home,
    name,
    fallback,
    holder,
    model: native,
    viewOf: viewOf ?? ((value) => value),
    isAsync: isAsyncFunction(run),
    real: () => real.fn,
    passesOn: !isSpy,
    via: () => (isAttached ? (sync(), native) : undefined),
  })
  const earlier = takeEarlierCalls(home, native, double)
  let lists = mirror(native, double, activeScope)
  let keptCalls = earlier.kept

  /** The running scope, which from now on has the double too: a test that runs beside the one that asked must not lose its calls. */
  function activeScope(): Scope | undefined {
    const scope = callingScope()
    if (!isAttached || !scope || scope.closed) return undefined
    if (!behaviourIn(scope, double) && !scope.concurrent) return undefined
    hold(scope)
    return scope
  }

  function bridge(this: unknown, ...args: unknown[]): unknown {
    const site = locating.isLikely ? here(CALLER_DEPTH, bridge) : undefined
    const constructor = new.target as unknown as AnyFunction | undefined
    if (constructor) real.isConstructed = true
    const scope = inside(bridge, () => (lists.takeCall(), activeScope()))
    if (!scope)
      return constructor ? Reflect.construct(real.fn, args, constructor) : Reflect.apply(real.fn, this, args)
    // Only Vitest 4 passes `new` on. The others call us on the instance that they have made.
    const isNew = isObject(this) && Object.prototype.isPrototypeOf.call(native.prototype ?? {}, this)
    const newTarget =
      constructor ??
      (isNew
        ? Object.getPrototypeOf(this) === native.prototype
          ? native
          : (this.constructor as AnyFunction)
        : undefined)
    return invoke(double, bridge, this, args, newTarget, site)
  }
  // Vitest 5 has the mock's instances inherit from the implementation's prototype.
  bridge.prototype = given?.prototype ?? Object.getPrototypeOf(native.prototype ?? {})

  /** Jest's `clearAllMocks` and `resetAllMocks` tell no mock, so we look at every chance. `calls` may be under way. */
  function sync(calls = 0): void {
    if (!isAttached || !isJestMock(native)) return
    const scope = activeScope()
    let isMissed = calls === 0 && lists.takeCall()
    if (native.mock !== lists.state) {
      isMissed = native.mock.calls.length > calls
      if (scope) clear(double, scope)
      lists = mirror(native, double, activeScope)
      keptCalls = 0
    }
    if (getMockImplementation.call(native) !== bridge) mockImplementation.call(native, bridge)
    if (isMissed && scope) violation(scope, missedCall(double.name()))
  }

  function hold(scope: Scope): DoubleCore {
    if (chainOf(scope).some((link) => holders.has(link))) return double
    if (scope !== home && !scope.concurrent) takeEarlierCalls(scope, native, double)
    if (scope !== home) beginBehaviour(scope, double, fallback)
    holders.add((double.home = scope))
    addCheck(scope, { problem: () => void sync() })
    onPhase(scope, () => sync())
    onEnd(scope, () => release(scope))
    return double
  }

  function release(scope: Scope): void {
    if (!holders.delete(scope) || holders.size > 0) return
    isAttached = false
    attached.delete(native)
    callees.delete(native)
    putMethodsBack()
    lists.remove(keptCalls)
    mockImplementation.call(native, given)
    if (isToBeRestored) mockRestore.call(native)
    const ledger = ledgerOf(scope)
    if (callsTo(ledger, double).length > earlier.carried)
      ledger.absent.set({ fn: native, holder, name }, { why: 'released', scope })
  }

  mockImplementation.call(native, bridge)
  const putMethodsBack = redirectMethods(native, {
    double() {
      sync()
      return hold(declaringScope(double.name()))
    },
    onBlanket(method) {
      const scope = activeScope()
      if (scope) clear(double, scope)
      isToBeRestored ||= method === 'mockRestore'
    },
    onCall: () => inside(bridge, () => sync(1)),
  })
  double.beforeRead = () => {
    const scope = currentScope()
    if (isAttached && scope && !scope.closed) hold(scope)
    sync()
  }
  double.onRestore = (scope) => {
    isToBeRestored ||= holders.has(scope) && holders.size === 1
    release(scope)
  }
  callees.set(native, double)
  attached.set(native, hold)
  for (const answer of queued)
    addAnswer({ double, owner: undefined }, 'does', { times: 1 }, () => running(answer), answer)
  return hold
}

function missedCall(name: string): Report {
  const message =
    `${name} was called without its double being asked, so the call has not been answered or recorded.\n` +
    "Does it have answers from Jest's whenCalledWith()? Use when() on what mocked() gives instead."
  return { message }
}
