import { entryMethods } from '../host/activity'
import { host } from '../host/host'
import { clearCalls, ledgerOf } from '../ledger/ledger'
import { misuse } from '../report/errors'
import { checkValue, TEXT } from '../report/options'
import { declaringScope } from '../scope/current'
import { DISPOSE } from '../scope/disposal'
import type { AnyFunction } from '../host/values'
import { answerMethods } from './answers/answer-methods'
import { addExpectation, addRule } from './answers/rule-methods'
import { mockStateOf } from './native/mock-property'
import { coreOf, editBehaviour, type DoubleCore } from './behaviour'
import { restoreDouble } from './placement'

function doubleOf(self: unknown, method: string): DoubleCore {
  const double = coreOf(self)
  if (!double)
    throw misuse(
      `${method}() must be called as a method of the double itself, not of a bound copy or a subclass.`,
    )
  return double
}

const answers = answerMethods((self, method) => ({ double: doubleOf(self, method), owner: undefined }))

const own = entryMethods({
  when(...pattern: unknown[]) {
    return addRule(doubleOf(this, 'when'), pattern)
  },
  expects(...pattern: unknown[]) {
    return addExpectation(doubleOf(this, 'expects'), pattern)
  },
  named(name: string) {
    checkValue('named()', 'the name', name, TEXT)
    editBehaviour(doubleOf(this, 'named'), 'named()').label = name
    return this
  },
  restore() {
    restoreDouble(doubleOf(this, 'restore'))
  },
})

function clear(double: DoubleCore, what: string): void {
  clearCalls(ledgerOf(declaringScope(what)), double)
}

/** Expectations stay: a reset in a shared hook must not make them go unverified. */
function reset(double: DoubleCore, what: string): void {
  const behaviour = editBehaviour(double, what)
  behaviour.answers = behaviour.answers.filter(({ owner }) => owner && 'min' in owner)
  behaviour.rules = []
  if (behaviour.fallback === 'real' && host.runner?.resetKeepsOriginal === false)
    behaviour.fallback = 'nothing'
  clear(double, what)
}

function returnThis(this: unknown): unknown {
  return this
}

/** The methods of the runners' own mocks, so that a suite can move over one `spyOn` at a time. */
const familiar: Record<string, AnyFunction> = {
  getMockName() {
    return doubleOf(this, 'getMockName').name()
  },
  mockName: own.named,
  mockReturnThis() {
    return answers.does!.call(this, returnThis)
  },
  mockClear() {
    clear(doubleOf(this, 'mockClear'), 'mockClear()')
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
  familiar[alias] = answerWith()
  familiar[`${alias}Once`] = answerWith({ times: 1 })
}

/** The prototype of every double. Nothing on it is enumerable. */
export const doubleMethods: object = Object.create(Function.prototype, {
  // Getters, because bound copies and subclasses inherit from a double without being one.
  _isMockFunction: {
    get(this: unknown) {
      return coreOf(this) ? true : undefined
    },
  },
  mock: {
    get(this: unknown) {
      const double = coreOf(this)
      return double && mockStateOf(double)
    },
  },
})

const methods = { ...answers, ...own, ...entryMethods(familiar), [DISPOSE]: own.restore }
for (const key of Reflect.ownKeys(methods)) {
  Object.defineProperty(doubleMethods, key, {
    value: methods[key as keyof typeof methods],
    writable: true,
    configurable: true,
  })
}

/** Whether a double has this name for its own use, as it has `returns`, `mock` and `mockClear`. */
export function isOwnName(key: PropertyKey): boolean {
  return Object.hasOwn(doubleMethods, key)
}
