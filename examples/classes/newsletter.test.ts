import { calls, fake, stub } from 'callbook'
import { MailClient, sdk, subscribe, Subscriber } from './newsletter'

test('every instance of a class', async () => {
  stub(MailClient.prototype, 'deliver')
  const save = stub(Subscriber.prototype, 'save')

  await subscribe('Kim')
  await subscribe('Sam')

  expect(calls(save).map(({ thisArg }) => thisArg)).toEqual([new Subscriber('Kim'), new Subscriber('Sam')])
})

test('a constructor that hands back a fake', async () => {
  const client = fake(MailClient, { greet: async () => 'mail_1' })
  stub(sdk, 'MailClient').expects('live-key').returns(client)

  expect(await subscribe('Kim')).toBe('mail_1')
})

test('a real client with one method stubbed', async () => {
  const client = new MailClient('test-key')
  stub(client, 'deliver').expects('Hello, Kim!').resolves('mail_1')

  expect(await client.greet('Kim')).toBe('mail_1')
})

test('a record count that changes by one', async () => {
  stub(MailClient.prototype, 'deliver')

  await expect(() => subscribe('Kim')).toChangeValue(() => Subscriber.all.length, { by: 1 })
})
