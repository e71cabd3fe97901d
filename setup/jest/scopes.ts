import { misuse } from '../../src/report/errors'
import { openDescribe } from '../../src/scope/describe-body'
import { openScope } from '../../src/scope/lifecycle'
import { setPhase } from '../../src/scope/phase'
import { describeScope, type Identity, type Scope } from '../../src/scope/scope'
import { describeBodies } from '../describe-bodies'
import { isInUse, lossMessage, type Losses } from '../losses'
import { endScope, occurrenceCounter, type Abilities } from '../runner'
import {
  aroundFunction,
  beforeAfterEach,
  clearErrors,
  foldFirstBeforeEach,
  missingPart,
  surround,
  titlesOf,
  type Circus,
  type CircusDescribe,
  type CircusTest,
} from './circus'
import { giveOwnLane } from './concurrent'
import { failsOnlyByUs, outcomeOf } from './verdicts'

const UNTRUSTED = 'the tests of this file could not all be verified and kept apart'

export function openScopesByCircus(circus: Circus, file: Scope, losses: Losses): Abilities {
  const identities = new Map<CircusTest, Identity>()
  const occurrenceOf = occurrenceCounter()
  const bodies = describeBodies<CircusDescribe>(file, (block, onEnd) => {
    circus.whenBodyEnds(block, onEnd)
    return titlesOf(block)
  })
  const lacksVerdict: (() => boolean)[] = []
  let test: { scope: Scope; running: CircusTest | undefined } | undefined
  /** The file itself, or a scope inside it for each attempt if Jest may run the whole file again. */
  let attempt = file

  function runAsBody(run: () => unknown): unknown {
    setPhase(test?.scope, 'body')
    return run()
  }

  function prepare(block: CircusDescribe, enclosing: () => Scope): void {
    beforeAfterEach(block, () => setPhase(test?.scope, 'after'))
    for (const child of block.children) {
      const identity = { ...file.identity!, titles: [...titlesOf(block), child.name], occurrence: 0 }
      if (child.type === 'describeBlock') {
        prepareDescribe(child, identity, enclosing)
        continue
      }
      identity.occurrence = occurrenceOf(identity.titles)
      identities.set(child, identity)
      if (child.concurrent) lacksVerdict.push(giveOwnLane(child, identity, enclosing))
      else aroundFunction(child, runAsBody)
    }
  }

  function prepareDescribe(block: CircusDescribe, identity: Identity, enclosing: () => Scope): void {
    const body = bodies.scopeOf(block)
    let scope: Scope | undefined
    surround(block, {
      beforeAll() {
        if (scope && body?.closed) throw unexpectedRetry()
        scope = openDescribe(body, { identity }, circus.mayRetry(block))
      },
      afterAll: () => endScope(scope),
    })
    prepare(block, () => {
      if (scope && !scope.closed) return scope
      // Older versions start concurrent tests at the top of the file, before their describe has begun.
      if (body) throw startedEarly(body)
      return enclosing()
    })
  }

  /** Adds our hooks to every describe and test. Returns whether each attempt at the file needs a scope of its own. */
  function prepareFile(): boolean {
    bodies.checkAllEnded(losses, "jest-circus's currentDescribeBlock")
    const missing = missingPart(circus.root)
    if (missing) losses.fail(`jest-circus's ${missing}`, UNTRUSTED)
    else {
      prepare(circus.root, () => attempt)
      foldFirstBeforeEach(circus.root)
    }
    if (lacksVerdict.length > 0) circus.followTests()
    return circus.mayRetry(circus.root) && circus.whenRunEnds(() => endScope(file))
  }

  let hasAttempts: boolean | undefined
  surround(circus.root, {
    beforeAll() {
      if (file.closed && isInUse()) throw unexpectedRetry()
      hasAttempts ??= prepareFile()
      if (hasAttempts) attempt = openScope('file')
    },
    beforeEach() {
      const found = circus.runningTest()
      const running = found && identities.has(found) && !found.concurrent ? found : undefined
      if (!running && identities.size > 0) losses.fail("jest-circus's currentlyRunningTest", UNTRUSTED)
      test = { scope: openScope('test', { identity: running && identities.get(running) }), running }
      setPhase(test.scope, 'before')
    },
    afterEach() {
      if (!test) return undefined
      const { scope, running } = test
      test = undefined
      if (running && failsOnlyByUs(running, scope)) clearErrors(running)
      return endScope(scope, running && outcomeOf(running))
    },
    afterAll() {
      if (lacksVerdict.some((lacks) => lacks())) losses.fail("jest-circus's test.status", UNTRUSTED)
      return endScope(attempt)
    },
  })
  return {
    inDescribeBody() {
      const block = circus.inDescribeBody()
      return block && bodies.bodyOf(block)
    },
  }
}

function unexpectedRetry(): Error {
  const consequence = 'what was declared outside the hooks had ended when the tests were retried'
  return misuse(lossMessage('Jest', "jest-circus's record of retries", consequence))
}

function startedEarly(body: Scope): Error {
  return misuse(
    `This version of Jest starts a concurrent test before ${describeScope(body)} has begun, so what its body declared is not in place.\n` +
      'Declare it in the test or at the top level of the file, or make this test sequential.',
  )
}
