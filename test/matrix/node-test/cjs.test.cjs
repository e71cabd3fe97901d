const assert = require('node:assert/strict')
const { test } = require('node:test')
const { expect } = require('expect')
const { scope, stub } = require('callbook')

expect.extend(require('callbook/matchers').matchers)

test('the CommonJS and ES module builds share their scopes and ledger', async () => {
  const esm = await import('callbook')
  scope(() => {
    const [open, close] = [stub('open'), esm.stub('close')]
    open()
    close()
    assert.equal(esm.calls().length, 2)
    expect([open, close]).toHaveBeenCalledInOrder({ exact: true })
  })
})

test('the setup entry says that it is not for this runner', () => {
  assert.throws(() => require('callbook/setup'), /Other runners need no setup/)
})
