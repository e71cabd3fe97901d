import { mocked } from 'callbook'
import * as mailer from './mailer'
import { handMadeShop, testMocked } from './mocked'
import * as shop from './shop'
import * as spied from './spied-shop'

vi.mock('./shop')
vi.mock('./spied-shop', { spy: true })
vi.mock('./mailer', () => ({ send: vi.fn() }))

const isVitest3 = Symbol.for('tinyspy:spy') in vi.fn()

// In a browser, Vitest 3's automock runs the real functions, with or without callbook.
testMocked(isVitest3 && '__vitest_browser__' in globalThis ? handMadeShop(vi) : shop, mailer)

test('a module that is mocked with { spy: true } gives spies', async () => {
  mocked(spied).charge.when(1).resolves('ours')
  expect([await spied.charge(1), await spied.charge(2)]).toEqual(['ours', 'real 2'])
  expect([spied.client.close(), spied.api.get('/')]).toEqual(['real', 'real /'])
  expect(spied.client.close).toHaveBeenCalledTimes(1)
})

// Vitest 3 cannot construct a class that it spies on.
test.skipIf(isVitest3)('a spied class and its subclass run their own methods', () => {
  mocked(spied)
  expect([new spied.Client().close(), new spied.Pool().close()]).toEqual(['real', 'pool'])
  expect(spied.Client.prototype.close).toHaveBeenCalledTimes(1)
})
