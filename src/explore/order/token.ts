import type { OptionRule } from '../../report/options'
import { plannedChoices, type Departure, type Run } from '../run'
import type { Habit } from './reorder'

// A token such as `k3f9.1o1.4r2.a0` has a checksum of the choices, each departure (position, kind, option), and the
// habits of plain functions, so that its run needs no other before it.

export interface Token {
  readonly checksum: string
  readonly departures: Departure[]
  readonly habits: (Habit | undefined)[]
}

const FORM = /^[0-9a-z]{4}(\.\d{1,6}[ort][1-9]\d{0,5})*(\.[am]\d{1,4})*$/

export const TOKEN: OptionRule = [
  'the token that a failure ends with',
  (value) => typeof value === 'string' && FORM.test(value),
]

/** Of the choices up to the run's last departure. It tells a token from another scenario, or an older version of it. */
export function checksumOf(run: Run): string {
  let sum = 1
  for (const { key } of run.choices.slice(0, plannedChoices(run)))
    for (let i = 0; i < key.length; i++) sum = (sum * 131 + key.charCodeAt(i)) % 1_679_609
  return sum.toString(36).padStart(4, '0')
}

export function writeToken(run: Run, habits: readonly (Habit | undefined)[]): string {
  return [
    checksumOf(run),
    ...run.departures.map(({ position, option, fault }) => `${position}${fault?.[0] ?? 'o'}${option}`),
    ...habits.flatMap((habit, i) => (habit ? `${habit[0]}${i}` : [])),
  ].join('.')
}

export function readToken(text: string): Token {
  const [checksum, ...parts] = text.split('.')
  const token: Token = { checksum: checksum!, departures: [], habits: [] }
  for (const part of parts) {
    const [before, letter, after] = part.split(/([a-z])/)
    const fault = letter === 'r' ? 'rejects' : letter === 't' ? 'throws' : undefined
    if (before) token.departures.push({ position: Number(before), option: Number(after), fault })
    else token.habits[Number(after)] = letter === 'a' ? 'async' : 'mixed'
  }
  return token
}
