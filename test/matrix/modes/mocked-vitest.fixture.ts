import { mocked } from 'callbook'
import * as mailer from './mailer'
import { testMocked } from './mocked'
import * as shop from './shop'
import * as spied from './spied-shop'

vi.mock('./shop')
vi.mock('./spied-shop', { spy: true })
vi.mock('./mailer', () => ({ send: vi.fn() }))

testMocked(shop, mailer)

test('a module that is mocked with { spy: true } gives spies', async () => {
  mocked(spied).charge.when(1).resolves('ours')
  expect([await spied.charge(1), await spied.charge(2)]).toEqual(['ours', 'real 2'])
  expect([new spied.Client().close(), spied.api.get('/')]).toEqual(['real', 'real /'])
  expect(spied.Client.prototype.close).toHaveBeenCalledTimes(1)
})
