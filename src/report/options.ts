import { isPlainObject, isReference } from '../host/values'
import { misuse } from './errors'
import { print } from './print'
import { nearestWord } from './text'

/** What an option must be: the words for the error, and the test. */
export type OptionRule = readonly [description: string, accepts: (value: unknown) => boolean]

export const BOOLEAN: OptionRule = ['true or false', (value) => typeof value === 'boolean']
export const FUNCTION: OptionRule = ['a function', (value) => typeof value === 'function']
export const ANYTHING: OptionRule = ['anything', () => true]
export const TEXT: OptionRule = [
  'a string that is not empty',
  (value) => typeof value === 'string' && value !== '',
]
export const TARGET: OptionRule = ['an object, a class or a function', isReference]
export const KEY: OptionRule = [
  'the name of a member',
  (key) => ['string', 'symbol', 'number'].includes(typeof key),
]
export const MILLISECONDS: OptionRule = [
  'a number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
]

export function wholeNumber(least: number): OptionRule {
  return [
    `a whole number, ${least} or more`,
    (value) => Number.isInteger(value) && (value as number) >= least,
  ]
}

export function oneOf(...choices: string[]): OptionRule {
  return [
    `one of ${choices.map((choice) => `'${choice}'`).join(', ')}`,
    (value) => choices.includes(value as string),
  ]
}

/** Refuses a bad argument of the function `where`. */
export function checkValue(
  where: string,
  what: string,
  value: unknown,
  [description, accepts]: OptionRule,
): void {
  if (!accepts(value)) throw misuse(`${where}: ${what} must be ${description}, but it is ${print(value)}.`)
}

/** Refuses a misspelt or bad option, which would otherwise be ignored and let a wrong test pass. */
export function checkOptions(where: string, options: unknown, rules: Record<string, OptionRule>): void {
  if (options === undefined) return
  const known = Object.keys(rules)
  if (!isPlainObject(options)) {
    throw misuse(
      `${where}: the options must be an object such as { ${known.join(', ')} }, but they are ${print(options)}.`,
    )
  }
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) {
      const nearest = nearestWord(name, known)
      const hint = nearest ? `Did you mean "${nearest}"?` : `The options are: ${known.join(', ')}.`
      throw misuse(`${where}: there is no option "${name}". ${hint}`)
    }
    if (value !== undefined) checkValue(where, `"${name}"`, value, rules[name]!)
  }
}
