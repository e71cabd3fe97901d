import { copyData } from '../../arguments/copy/snapshot'
import type { Double } from '../../doubles/types'
import { inside, outside } from '../../host/activity'
import { nextTurn } from '../../host/real-timers'
import { shared } from '../../host/shared'
import { isThenable } from '../../host/values'
import { misuse } from '../../report/errors'
import { checkValue, FUNCTION, type OptionRule } from '../../report/options'
import { print } from '../../report/print'
import { here, locate, type Site } from '../../report/site'
import { at } from '../../report/text'
import { declaringScope } from '../../scope/current'
import { violation } from '../../scope/problems'
import type { Scope } from '../../scope/scope'
import { ScopeKey } from '../../scope/scope-key'
import { trackFailures, type Failures } from '../failures'
import { createFake, keeperOf, scopeOfUse, strictly } from '../fake-object'
import { trackRunning, type RunningWork } from '../running-work'
import type { AnyPayloads, Sender } from '../types'

interface Subscribe<Events> {
  <Type extends keyof Events>(type: Type, handler: (payload: Events[Type], type: Type) => unknown): () => void
}

/** `Events` maps each type of event to its payload. */
export interface EventBus<Events = AnyPayloads> {
  /** Calls the subscribers at once, and resolves when all have finished, even if some failed. */
  publish: Sender<Events, []>
  /** Returns the function that unsubscribes. */
  subscribe: Double<Subscribe<Events>>
  /** Delivers this test's last event once more, as a broker may. */
  redeliver: Double<() => Promise<void>>
  /** The errors of this test's failed subscribers. Unless it is read after one fails, the test fails. */
  readonly failed: unknown[]
}

interface Subscription {
  readonly type: unknown
  readonly handler: (payload: unknown, type: unknown) => unknown
  readonly site: Site
}

interface Event {
  readonly type: unknown
  readonly payload: unknown
}

/** What one test has done with a bus. */
interface BusState {
  last?: Event
  /** How many deliveries are on the stack. */
  depth: number
  isLooping: boolean
  /** How many events have been delivered since the event loop last turned. */
  burst: number
  readonly failures: Failures<unknown>
  readonly running: RunningWork
}

export const EVENT_TYPE: OptionRule = [
  'a string, a number or a symbol',
  (value) => ['string', 'number', 'symbol'].includes(typeof value),
]

const MAX_DEPTH = 100
const MAX_BURST = 50_000
/** A burst of this size sets a callback to reset the count. Setting one for every event could outlast the test. */
const WATCHED_BURST = 100

export const buses = shared('buses', () => new WeakSet<object>())

/** Counts one more delivery, and says where the publishing was stopped if it seems to have no end. */
function limitReached(state: BusState): string | undefined {
  // Every nested publish is refused until the outermost has returned. Otherwise a subscriber that publishes twice
  // would climb back to the limit almost without end.
  state.isLooping = state.depth >= MAX_DEPTH || (state.isLooping && state.depth > 0)
  if (state.isLooping) return `${MAX_DEPTH} deep`
  // A loop that goes through `await` never gets deep, and starves even the runner's timeout. So events in a row are
  // counted too.
  if (++state.burst === WATCHED_BURST) void nextTurn().then(() => (state.burst = 0))
  return state.burst > MAX_BURST ? `after ${MAX_BURST.toLocaleString('en')} in a row` : undefined
}

async function deliver(event: Event, subscriptions: readonly Subscription[], state: BusState): Promise<void> {
  const { type, payload } = event
  const running = subscriptions.map(({ handler, site }) => {
    const what = (): string => `The subscriber to ${print(type)}${at(locate(site))}`
    const fail = (error: unknown): void =>
      inside(fail, () => state.failures.add(error, error, `${what()} failed`))
    try {
      const copy = copyData(payload)
      const result = outside(() => handler(copy, type))
      if (!isThenable(result)) return undefined
      const finish = state.running.start(what, site)
      return Promise.resolve(result).then(finish, (error: unknown) => {
        finish()
        fail(error)
      })
    } catch (error) {
      return fail(error)
    }
  })
  for (const result of running) if (result) await result
}

/**
 * An in-memory event bus. Its methods are doubles, and a subscriber that fails also fails the test.
 *
 * @example
 * const bus = eventBus<{ 'order.placed': { id: string } }>()
 * await placeOrder(bus, order)
 * expect(bus).toHavePublished('order.placed', { id: order.id })
 */
export function eventBus<Events extends object = AnyPayloads>(): EventBus<Events>
export function eventBus(...args: unknown[]): object {
  return inside(eventBus, () => {
    if (args.length > 0)
      throw misuse('eventBus() takes no arguments. Add handlers with bus.subscribe(type, handler).')
    const home = declaringScope('eventBus()')
    // Nothing of it is inherited, so each test starts afresh.
    const states = new ScopeKey<BusState>(undefined, (_outer, keeper) => ({
      depth: 0,
      isLooping: false,
      burst: 0,
      failures: trackFailures(keeper, 'bus.failed'),
      running: trackRunning(keeper, 'bus.publish()'),
    }))
    // Like answers, subscriptions are inherited, and a test's changes to them end with it.
    const subscribers = new ScopeKey<Set<Subscription>>(undefined, (outer) => new Set(outer))

    const stateOf = (scope: Scope): BusState => states.own(keeperOf(home, scope))
    const ownSubscriptions = (scope: Scope): Set<Subscription> => subscribers.own(keeperOf(home, scope))
    const subscriptionsTo = (scope: Scope, event: Event): Subscription[] =>
      [...(subscribers.nearest(scope) ?? [])].filter(({ type }) => type === event.type)
    const send = (scope: Scope, event: Event): Promise<void> => {
      const subscriptions = subscriptionsTo(scope, event)
      const state = stateOf(scope)
      const limit = subscriptions.length > 0 && limitReached(state)
      if (limit) {
        const message = `Subscribers keep publishing events, and were stopped ${limit}. Does one to ${print(event.type)} publish the event that it handles?`
        throw violation(scope, { message })
      }
      state.depth++
      try {
        return deliver(event, subscriptions, state)
      } finally {
        state.depth--
      }
    }

    const bus = createFake({
      home,
      name: 'bus',
      methods: {
        publish(scope, type: unknown, payload: unknown) {
          strictly(scope, () => checkValue('bus.publish()', 'the type', type, EVENT_TYPE))
          const event = { type, payload: copyData(payload) }
          stateOf(scope).last = event
          return send(scope, event)
        },
        subscribe(scope, type: unknown, handler: Subscription['handler']) {
          strictly(scope, () => {
            checkValue('bus.subscribe()', 'the type', type, EVENT_TYPE)
            checkValue('bus.subscribe()', 'the handler', handler, FUNCTION)
          })
          const subscription = { type, handler, site: here() }
          ownSubscriptions(scope).add(subscription)
          const unsubscribe = (): void =>
            inside(unsubscribe, () => void ownSubscriptions(scopeOfUse(home)).delete(subscription))
          return unsubscribe
        },
        redeliver(scope) {
          const { last } = stateOf(scope)
          if (!last) throw misuse('bus.redeliver() has nothing to repeat: this test has published no event.')
          // Redelivering to nobody would prove nothing, and the test most likely means an earlier event.
          if (subscriptionsTo(scope, last).length === 0) {
            throw misuse(
              `bus.redeliver() would reach nobody: the last event is ${print(last.type)}, which has no subscriber.\n` +
                'Events that subscribers publish count too. To repeat an earlier one, publish it again.',
            )
          }
          return send(scope, last)
        },
      },
      getters: { failed: (scope) => stateOf(scope).failures.read() },
    })
    buses.add(bus)
    return bus
  })
}
