import assert from 'node:assert/strict'
import { test } from 'node:test'
import { expect } from 'expect'
import { call, calls, inOrder, mock, partial, resolved, scope, stub } from 'callbook'
import { matchers } from 'callbook/matchers'

expect.extend(matchers)

const rates = { of: async () => 'real' }

test('a block stubs, records and restores', async () => {
  await scope(async () => {
    const log = stub('log')
    stub(rates, 'of').resolves('stubbed')
    log(await rates.of('EUR'))
    expect(log).toHaveBeenCalledWith('stubbed')
    expect([resolved(rates.of), call(log, 'stubbed')]).toHaveBeenCalledInOrder()
    expect([log, rates.of]).not.toHaveBeenCalledInOrder()
  })
  assert.equal(await rates.of(), 'real')
  scope(() => assert.deepEqual(calls(), []))
})

test("arguments compare with our matchers and the expect package's", () =>
  scope(() => {
    const save = stub('save')
    save.when(partial({ user: { id: 1 } }), expect.any(Date)).returns('saved')
    assert.equal(save({ user: { id: 1, name: 'Kim' } }, new Date()), 'saved')
  }))

test('an unmet expectation fails the block', () => {
  assert.throws(() => scope(() => void mock('gateway').charge.expects(5)), /gateway\.charge\(5\)/)
})

test('a swallowed violation fails the block', async () => {
  const block = scope(async () => {
    const gateway = mock('gateway')
    inOrder(gateway.authorize.expects(), gateway.capture.expects())
    await (async () => gateway.capture())().catch(() => {})
  })
  await assert.rejects(block, /caught by the code under test/)
})

test('a double outside a block is told the way out', () => {
  assert.throws(() => stub(rates, 'of'), /wrap the test's body in scope/)
})

test('the setup entry says that it is not for this runner', async () => {
  await assert.rejects(import('callbook/setup'), /Other runners need no setup/)
})
