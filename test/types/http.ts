import { anyArgs, call, calls, configure, inOrder, matching, partial, resolved, stub } from 'callbook'
import { blockNetwork, stubRequest, useCassette, type RequestStub, type StubbedRequest } from 'callbook/http'

declare const api: string

const user: RequestStub = stubRequest('GET', `${api}/users/:id`, {
  query: { full: 1, tag: ['a', 'b'], page: undefined, id: expect.any(String) },
  headers: { authorization: matching((value: string) => value.startsWith('Bearer')) },
})

// `replies` survives every link of a chain.
user.rejects(new Error('down'), { times: 1 }).hangs({ onCall: 2 }).named('user').replies(200, { name: 'Kim' })
user
  .when(partial({ params: { id: '7' } }))
  .replies(404)
  .when(anyArgs)
  .throws(new Error())
  .replies(200)
inOrder(
  user
    .expects()
    .times(2)
    .replies(200, '', { delay: 5, headers: { 'set-cookie': ['a=1'] } })
    .atLeast(1),
  stub('mail').expects(),
)
user.expects(partial({ query: { full: '1' } })).replies(200)
user.expects().never()

user.does(({ params }) => ({ status: 200, body: params.id }))
user.does(async () => new Response('ok'))
user.resolves({ status: 204 })

const order = stubRequest<{ cents: number }>('POST', /orders/)
order.does(({ body }) => ({ status: body.cents > 0 ? 201 : 400 }))
const sent: StubbedRequest<{ cents: number }> = order.mock.calls[0][0]
expect([resolved(call(order, partial({ body: { cents: sent.body.cents } }))), user]).toHaveBeenCalledInOrder()
calls(order, user)

// @ts-expect-error: the status comes first
user.replies({ name: 'Kim' })
// @ts-expect-error: a body alone is no reply
user.resolves({ name: 'Kim' })
// @ts-expect-error: headers go in their own option
user.replies(200, '', { 'content-type': 'text/html' })
// @ts-expect-error: a request has no such field
user.when(partial({ path: '/users' }))
// @ts-expect-error: the body's type is known
order.expects(partial({ body: { cents: 'five' } }))
// @ts-expect-error: an untyped body is unknown
user.does(({ body }) => ({ status: body.status }))
// @ts-expect-error: not a condition
stubRequest('GET', api, { params: { id: '7' } })

useCassette()
useCassette({ mode: 'replay' })
useCassette('weather', { redact: { KEY: process.env.KEY }, matchOn: ['method', 'path', 'header:accept'] })
configure({ cassettes: { dir: 'tapes', loopback: true } })
useCassette({ redactFields: ['access_token'], ignoreFields: ['timestamp'] as const })
// @ts-expect-error: a list is needed
useCassette({ redactFields: 'access_token' })
// @ts-expect-error: not a mode
useCassette('weather', { mode: 'new' })
// @ts-expect-error: not a part of a request
useCassette('weather', { matchOn: ['uri'] })

blockNetwork({ allow: ['localhost:9200', /\.test$/] })
// @ts-expect-error: a list is needed
blockNetwork({ allow: 'localhost' })
