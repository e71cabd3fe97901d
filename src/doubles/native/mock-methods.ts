import { activity, inside, outside } from '../../host/activity'
import { host } from '../../host/host'
import { isThenable, type AnyFunction } from '../../host/values'
import { clearCalls, ledgerOf, usageOf } from '../../ledger/ledger'
import { createRecord } from '../../ledger/record'
import { checkValue, FUNCTION, TEXT } from '../../report/options'
import { callers } from '../../report/site'
import { currentScope, declaringScope } from '../../scope/current'
import type { Scope } from '../../scope/scope'
import { answerMethods } from '../answers/answer-methods'
import { nextAnswer } from '../answers/choose'
import {
  behaviourIn,
  doubleOf,
  editBehaviour,
  isExpectation,
  liveBehaviour,
  type DoubleCore,
} from '../behaviour'
import { restoreDouble } from '../placement'
import { beforeClearing } from './mock-property'

const answers = answerMethods((self, method) => ({ double: doubleOf(self, method), owner: undefined }))

export function rename(self: unknown, method: string, name: string): unknown {
  checkValue(`${method}()`, 'the name', name, TEXT)
  editBehaviour(doubleOf(self, method), `${method}()`).label = name
  return self
}

/** The default answer, as a function. Vitest gives a queued `Once` answer first, and Jest never does. */
function implementationOf(double: DoubleCore): AnyFunction | undefined {
  const behaviour = behaviourIn(currentScope(), double) ?? behaviourIn(double.home, double)!
  const scope = currentScope() ?? double.home
  const ledger = ledgerOf(scope)
  const candidates = behaviour.answers.filter(
    ({ times }) => times === undefined || host.runner?.name === 'Vitest',
  )
  const answer = nextAnswer(candidates, usageOf(ledger, double), [undefined])
  if (behaviour.override) return behaviour.override
  if (!answer) return behaviour.fallback === 'real' ? double.real!() : undefined
  return (
    answer.implementation ??
    function (this: unknown, ...args: unknown[]) {
      const record = createRecord(double, behaviour, args, this)
      return answer.respond({ double, scope, ledger, record, newTarget: undefined, settlesItself: false })
    }
  )
}

export function clear(double: DoubleCore, scope: Scope): void {
  beforeClearing(scope, double)
  clearCalls(ledgerOf(scope), double)
}

/** Expectations stay: a reset in a shared hook must not make them go unverified. */
function reset(double: DoubleCore, what: string): void {
  const behaviour = editBehaviour(double, what)
  behaviour.answers = behaviour.answers.filter(({ owner }) => isExpectation(owner))
  behaviour.rules = []
  if (behaviour.fallback === 'real' && host.runner?.resetKeepsOriginal === false)
    behaviour.fallback = 'nothing'
  clear(double, behaviour.scope)
}

const JEST_MATCHERS = /[/\\]expect[/\\]build[/\\]/

function returnThis(this: unknown): unknown {
  return this
}

/** The methods of the runners' own mocks, so that a suite can move over one `spyOn` at a time. */
export const familiarMethods: Record<string, AnyFunction> = {
  getMockName() {
    const double = doubleOf(this, 'getMockName')
    // Jest's matchers always ask, and need it only to fail. Reading a name from the source would load its source map.
    const isForMatcher =
      host.runner?.name === 'Jest' && JEST_MATCHERS.test(callers(1, activity.entry!)[0]?.file ?? '')
    return isForMatcher ? { toString: () => inside(rename, () => double.name()) } : double.name()
  },
  mockName(name: string) {
    return rename(this, 'mockName', name)
  },
  getMockImplementation() {
    return implementationOf(doubleOf(this, 'getMockImplementation'))
  },
  withImplementation(fn: AnyFunction, callback: () => unknown) {
    checkValue('withImplementation()', 'the implementation', fn, FUNCTION)
    checkValue('withImplementation()', 'the callback', callback, FUNCTION)
    const behaviour = liveBehaviour(doubleOf(this, 'withImplementation'), 'withImplementation()')
    const { override } = behaviour
    const putBack = (): void => void (behaviour.override = override)
    let result: unknown
    behaviour.override = fn
    try {
      result = outside(callback)
    } finally {
      if (!isThenable(result)) putBack()
    }
    return isThenable(result)
      ? Promise.resolve(result)
          .finally(putBack)
          .then(() => this)
      : this
  },
  mockReturnThis() {
    return answers.does!.call(this, returnThis)
  },
  mockClear() {
    clear(doubleOf(this, 'mockClear'), declaringScope('mockClear()'))
    return this
  },
  mockReset() {
    reset(doubleOf(this, 'mockReset'), 'mockReset()')
    return this
  },
  mockRestore() {
    const double = doubleOf(this, 'mockRestore')
    if (double.home.closed) return
    reset(double, 'mockRestore()')
    restoreDouble(double)
  },
}

const ALIASES = {
  mockReturnValue: 'returns',
  mockResolvedValue: 'resolves',
  mockRejectedValue: 'rejects',
  mockThrow: 'throws',
  mockImplementation: 'does',
}
for (const [alias, method] of Object.entries(ALIASES)) {
  const answerWith = (options?: object): AnyFunction =>
    function (this: unknown, value: unknown) {
      // Jest reads `mockImplementation()` as "do nothing".
      return answers[value === undefined && method === 'does' ? 'returns' : method]!.call(
        this,
        value,
        options,
      )
    }
  familiarMethods[alias] = answerWith()
  familiarMethods[`${alias}Once`] = answerWith({ times: 1 })
}
