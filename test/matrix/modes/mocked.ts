import { call, calls, mocked, resolved, scope, stub } from 'callbook'

/** Stands in for an automock of shop.ts where the runner has none. */
export function handMadeShop(runner: { fn(): any }): any {
  const Client = runner.fn()
  Client.prototype.close = runner.fn()
  return { charge: runner.fn(), Client, api: Object.assign(runner.fn(), { get: runner.fn() }) }
}

/** The tests of `mocked`, given shop.ts as an automock, and mailer.ts from a factory of the runner's mocks. */
export function testMocked(shop: any, mailer: any): void {
  describe('an automock', () => {
    test.each([1, 2])('is a stub, and shows each test its own calls: %i', async (n) => {
      await shop.charge('before')
      mocked(shop).charge.when(n).resolves('ours')
      mocked(shop.Client.prototype).close.expects().returns('closed')
      expect([await shop.charge(n), new shop.Client().close()]).toEqual(['ours', 'closed'])
      expect([resolved(call(shop.charge, n)), shop.Client.prototype.close]).toHaveBeenCalledInOrder()
      expect(shop.charge).toHaveBeenCalledTimes(2)
      expect(calls(shop.charge)[1].location).toContain('mocked.ts:')
      expect(() => scope(() => shop.charge('other'))).toThrow('Unexpected call')
    })

    test('of a class answers new, and one of a function has its members', () => {
      const client = { close: () => 'fake' }
      mocked(shop.Client).returns(client, { times: 1 })
      mocked(shop.api).get.returns('got')
      expect([new shop.Client(), shop.api.get()]).toEqual([client, 'got'])
      expect(new shop.Client()).toBeInstanceOf(shop.Client)
      expect(shop.Client).toHaveBeenCalledTimes(2)
    })

    test('has instances that leave the answer to the prototype, and count each call once', () => {
      const client = new shop.Client()
      mocked(client.close)
      client.close()
      expect(mocked(shop.Client.prototype.close).returns('shared')).toHaveBeenCalledTimes(1)
      expect(client.close()).toBe('shared')
      expect(shop.Client.prototype.close).toHaveBeenCalledTimes(2)
    })

    test('gives instances the mocks that they would have had without mocked()', () => {
      const hasOwnMock = () => Object.hasOwn(new shop.Client(), 'close')
      const before = hasOwnMock()
      mocked(shop.Client)
      expect(hasOwnMock()).toBe(before)
    })

    test('has a stub on its prototype answer for instances', () => {
      const close = stub(shop.Client.prototype, 'close').returns('stubbed')
      expect(new shop.Client().close()).toBe('stubbed')
      expect(close).toHaveBeenCalledTimes(1)
    })
  })

  describe('a mock from a factory, taken in beforeAll', () => {
    beforeAll(() => void mocked(mailer).send.returns('shared'))

    test.each([1, 2])('lasts for the describe, with nothing of the test before: %i', () => {
      mailer.send.mockReturnValueOnce('first').mockReturnValueOnce('second').mockReturnValueOnce('left over')
      expect([mailer.send(), mailer.send()]).toEqual(['first', 'second'])
      expect(mailer.send).toHaveBeenCalledTimes(2)
      mailer.send.mockReset()
      expect(mailer.send()).toBeUndefined()
    })

    test('has its answer', () => expect(mailer.send()).toBe('shared'))
  })
}
