import { replace, spy, stub } from 'callbook'

// Every call in this file is one whose spelling can be read without a source map.

const mailer = { send() {}, close() {} }
const pool = { close() {} }

test('a member that the file always spells alike has that name', () => {
  expect([stub(mailer, 'send'), spy(mailer, 'send'), stub('free')].map((fn) => fn.getMockName())).toEqual([
    'mailer.send',
    'mailer.send',
    'free',
  ])
})

test('members of the same name on two objects keep their own', () => {
  const first = stub(mailer, 'close')
  const second = stub(pool, 'close')
  expect([first.getMockName(), second.getMockName()]).toEqual(['mailer.close', 'pool.close'])
})

test('replace() names its own target, and not the one whose member of that name is stubbed', () => {
  const frozen = Object.freeze({ send() {} })
  expect(() => replace(frozen, 'send', () => {})).toThrow('Cannot replace frozen.send:')
})
