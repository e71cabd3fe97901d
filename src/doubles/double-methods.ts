import { entryMethods } from '../host/activity'
import { TINYSPY } from '../host/native-mock'
import type { AnyFunction } from '../host/values'
import { DISPOSE } from '../scope/disposal'
import { answerMethods } from './answers/answer-methods'
import { addExpectation, addRule } from './answers/rule-methods'
import { coreOf, doubleOf } from './behaviour'
import { familiarMethods, rename } from './native/mock-methods'
import { mockStateOf } from './native/mock-property'
import { restoreDouble } from './placement'

const answers = answerMethods((self, method) => ({ double: doubleOf(self, method), owner: undefined }))

const own = entryMethods({
  when(...pattern: unknown[]) {
    return addRule(doubleOf(this, 'when'), pattern)
  },
  expects(...pattern: unknown[]) {
    return addExpectation(doubleOf(this, 'expects'), pattern)
  },
  named(name: string) {
    return rename(this, 'named', name)
  },
  restore() {
    restoreDouble(doubleOf(this, 'restore'))
  },
})

/** In a string or in `console.log`, a double would otherwise show our own code. */
const printing = {
  toString(this: AnyFunction): string {
    const double = coreOf(this)
    if (!double) return Function.prototype.toString.call(this)
    return double.model ? String(double.model) : `[Function ${double.name()}]`
  },
  [Symbol.for('nodejs.util.inspect.custom')](this: AnyFunction): string {
    return `[Function: ${this.name || 'anonymous'}]`
  },
}

/** The prototype of every double. Nothing on it is enumerable. */
export const doubleMethods: object = Object.create(Function.prototype, {
  // Getters, because bound copies and subclasses inherit from a double without being one.
  _isMockFunction: {
    get(this: unknown) {
      return coreOf(this) ? true : undefined
    },
  },
  // Vitest 3's `spyOn` asks a mock that it covers for the function to put back later, when the double may be gone.
  [TINYSPY]: {
    get(this: unknown) {
      const double = coreOf(this)
      return double && { getOriginal: () => (double.placement ? double.real!() : double.fn) }
    },
  },
  mock: {
    get(this: unknown) {
      const double = coreOf(this)
      return double && mockStateOf(double)
    },
  },
})

const methods = { ...answers, ...own, ...entryMethods(familiarMethods), ...printing, [DISPOSE]: own.restore }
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
