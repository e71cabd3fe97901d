import { clock, everyFault, everyOrder } from 'callbook'
import { stubRequest } from 'callbook/http'
import { asyncFailureOf } from '../../support'
import { clients, json } from '../support/clients'
import { swallowed } from '../support/outcomes'
import { useServer } from '../support/server'

const server = useServer()

describe.each(clients)('%s', (_, send) => {
  function counter() {
    const state = { count: 0 }
    const get = stubRequest('GET', server.url).does(() => ({ status: 200, body: String(state.count) }))
    const set = stubRequest<{ count: number }>('POST', server.url).does(({ body }) => {
      state.count = body.count
      return { status: 204 }
    })
    const increment = async () => send(server.url, json({ count: Number((await send(server.url)).text) + 1 }))
    return { state, get, set, increment }
  }

  test('has two requests tried in every order', async () => {
    const seen: string[] = []
    await everyOrder(async (run) => {
      const { get, set } = counter()
      run.reorders(get, set)
      const [read] = await Promise.all([send(server.url), send(server.url, json({ count: 1 }))])
      seen.push(read.text)
    })
    expect([seen.sort().join(''), server.hits]).toEqual(['000111', []])
  })

  test('has a race reported by its requests', async () => {
    const report = await asyncFailureOf(() =>
      everyOrder(async (run) => {
        const { state, get, set, increment } = counter()
        run.reorders(get, set)
        await Promise.all([increment(), increment()])
        expect(state.count).toBe(2)
      }),
    )
    expect(report).toContain('where GET / (call 2) took effect before GET / (call 1) replied.')
    expect(report).toContain('POST / (call 1) replied 204')
  })

  test('can time out before its request arrives, or after', async () => {
    clock.freeze()
    const outcomes: string[] = []
    await everyOrder(async (run) => {
      const { state, set } = counter()
      run.reorders(set, clock)
      const reply = await swallowed(
        send(server.url, { ...json({ count: 1 }), signal: AbortSignal.timeout(50) }),
      )
      const before = state.count
      await run.idle()
      outcomes.push(`${reply ? 'replied' : 'timed out'} ${before} ${state.count}`)
    })
    expect(outcomes.sort()).toEqual(['replied 1 1', 'timed out 0 0', 'timed out 0 1', 'timed out 1 1'])
  })

  test('can lose a reply under everyFault', async () => {
    const outcomes: unknown[] = []
    await everyFault(async (run) => {
      const { state, set } = counter()
      run.losesReplies(set)
      outcomes.push(`${Boolean(await swallowed(send(server.url, json({ count: 1 }))))} ${state.count}`)
    })
    expect(outcomes).toEqual(['true 1', 'false 0', 'false 1'])
  })

  test('waits for a real server, which is no deadlock', async () => {
    await everyOrder(async (run) => {
      await Promise.all([run.anyTime(), run.anyTime()])
      expect((await send(server.url)).text).toBe('real')
    })
  })
})
