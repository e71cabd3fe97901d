import { matchesArguments } from '../../arguments/pattern'
import { violation } from '../../scope/problems'
import { brokenMatcher } from './messages'
import type { Invocation, Rule } from '../behaviour'

/** A matcher that throws has judged nothing, so the test must fail even if the code under test catches the error. */
export function matchesRule(rule: Rule, { record, scope }: Invocation): boolean {
  try {
    return matchesArguments(record.rawArgs, rule.pattern)
  } catch (error) {
    throw violation(scope, brokenMatcher(rule, record, error))
  }
}
