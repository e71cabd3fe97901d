import { fn, spyOn } from 'jest-mock'
import { vi } from 'vitest'
import { mock, mocked, stub, type Double } from 'callbook'
import { typeOf } from './assert'

declare function send(to: string): Promise<{ id: string }>
declare class Client {
  static connect(url: string): Client
  constructor(url: string)
  close(force?: boolean): void
}
declare const http: {
  (url: string): Promise<string>
  get(url: string): Promise<number>
  defaults: { timeout: number; retry: { wait(attempt: number): number } }
}
declare const mailer: {
  send: typeof send
  Client: typeof Client
  version: string
  since: Date
  hooks: (() => boolean)[]
  current: Client | null
  onDone?(id: string): void
}

mocked(send).when('kim').resolves({ id: 'a' })
mocked(Client).expects('url').returns(mock(Client))
mocked(Client).connect.returns(new Client('url'))
mocked(Client).prototype.close.expects(true)
mocked(Client.prototype).close.expects()
mocked(http).resolves('text').get.when('/').resolves(1)
mocked(http).defaults.retry.wait.returns(1)
mocked(mailer).send.resolves({ id: 'a' })
mocked(mailer).Client.prototype.close.expects()
mocked(mailer).onDone.expects('a')
mocked(mailer).hooks[0].returns(true)
mocked(mailer).current?.close.expects()
typeOf(mocked(mailer).version).is<string>()
typeOf(mocked(mailer).since).is<Date>()
export const asMailer: typeof mailer = mocked(mailer)
export const doubles: Double[] = [
  mocked(send),
  mocked(Client),
  mocked(http),
  mocked(vi.fn()),
  mocked(jest.fn()),
]
// @ts-expect-error an argument
mocked(send).when(1)
// @ts-expect-error an answer
mocked(mailer).send.resolves({ id: 1 })
// @ts-expect-error deep down
mocked(http).defaults.retry.wait.returns('1')
// @ts-expect-error a misspelt member
void mocked(mailer).sned
// @ts-expect-error it may be null
mocked(mailer).current.close.expects()

// Typed as the runner's mock
mocked(vi.fn()).when(1, 'a').returns(1).resolves('a')
mocked(jest.fn()).when(1, 'a').returns(1).resolves('a')
mocked(fn()).when(1, 'a').returns(1).resolves('a')
mocked(vi.fn(send)).mockClear().when('kim').resolves({ id: 'a' })
mocked(jest.fn(send)).mockResolvedValue({ id: 'a' }).expects('kim').resolves({ id: 'a' })
mocked(fn(send)).does(async (to) => ({ id: to.trim() }))
mocked({ send: vi.fn(send) }).send.expects('kim')
mocked(vi.mocked(mailer, true)).send.expects('kim')
mocked(jest.mocked(mailer)).send.expects('kim')
mocked(vi.spyOn(mailer, 'send')).when('kim').resolves({ id: 'a' })
mocked(jest.spyOn(mailer, 'send')).when('kim').resolves({ id: 'a' })
mocked(spyOn(mailer, 'send')).when('kim').resolves({ id: 'a' })
typeOf(mocked(vi.fn(send)).mock.calls[0][0]).is<string>()
// @ts-expect-error an argument
mocked(vi.fn(send)).when(1)
// @ts-expect-error an object in its place
mocked(vi.fn(send)).when({})
// @ts-expect-error an answer
mocked(jest.fn(send)).resolves({ id: 'a', di: 'a' })
// @ts-expect-error an answer
mocked(fn(send)).resolves({ id: 'a', di: 'a' })

// Already ours
typeOf(mocked(stub<typeof send>())).is<Double<typeof send>>()
mocked(mock(Client)).close.expects(true)
