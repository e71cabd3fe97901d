import { spy, spyAll, stub, stubAll } from 'callbook'

// An object literal has no name at run time, so these are read from this file. A browser cannot do that.

const Sms = { send() {} }
const Email = { send() {} }
const app = { services: { cache: { get() {} } } }

test('an object literal is named as the test spells it', () => {
  expect(stub(Sms, 'send').getMockName()).toBe('Sms.send')
  expect(spy(app.services.cache, 'get').getMockName()).toBe('app.services.cache.get')
  expect(spyAll(Email).send.getMockName()).toBe('Email.send')
})

test('two on one line, or in one stubAll, are told apart', () => {
  const [a, b] = [{ run() {} }, { run() {} }]
  const doubles = [stub(a, 'run'), stub(b, 'run'), ...stubAll([Sms, 'send'], [Email, 'send'])]
  expect(doubles.map((double) => double.getMockName())).toEqual(['a.run', 'b.run', 'Sms.send', 'Email.send'])
})

test('the key alone is the name when the source does not show the object', () => {
  const key = 'send'
  expect(stub(Sms, key).getMockName()).toBe('send')
  expect(stub(Object.create(Email), key).getMockName()).toBe('send')
  const entries = [[app.services.cache, 'get']] as const
  expect(stubAll(...entries)[0].getMockName()).toBe('get')
})

test('process and console are known without the source', () => {
  const [processObject, consoleObject] = [process, console]
  expect(spy(processObject, 'uptime').getMockName()).toBe('process.uptime')
  expect(spy(consoleObject, 'table').getMockName()).toBe('console.table')
})

test("a helper's target does not take the name that another line gives the same key", () => {
  const [inbox, other] = [{ fetchAll() {} }, { fetchAll() {} }]
  const helper = (target: any, key: string) => stub(target, key)
  const named = stub(inbox, 'fetchAll')
  expect([named.getMockName(), helper(other, 'fetchAll').getMockName()]).toEqual([
    'inbox.fetchAll',
    'fetchAll',
  ])
})
