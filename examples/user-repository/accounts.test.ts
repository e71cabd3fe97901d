import { fake, type Members } from 'callbook'
import { register, type UserRepository } from './accounts'

function fakeUsers(overrides?: Members<UserRepository>) {
  return fake<UserRepository>(
    'users',
    { capacity: 10, count: async () => 0, create: async (email) => ({ id: 1, email }), ...overrides },
    { otherwise: null }, // every finder finds nothing
  )
}

test('creates a new user', async () => {
  expect(await register(fakeUsers(), 'kim@example.com')).toEqual({ id: 1, email: 'kim@example.com' })
})

test('refuses an address that is taken', async () => {
  const users = fakeUsers()
  users.findByEmail.when('kim@example.com').resolves({ id: 7, email: 'kim@example.com' })

  await expect(register(users, 'kim@example.com')).rejects.toThrow('is taken')
  expect(users.create).not.toHaveBeenCalled()
})

test('refuses when the plan is full', async () => {
  await expect(register(fakeUsers({ capacity: 0 }), 'kim@example.com')).rejects.toThrow('No seats')
})
