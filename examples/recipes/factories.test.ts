import { mock, partial } from 'callbook'
import { Factory } from 'fishery'

interface Team {
  name: string
  plan: 'free' | 'pro'
}
interface User {
  id: number
  email: string
  admin: boolean
  team: Team
}
interface Users {
  find(id: number): Promise<User>
  create(fields: Partial<User>): Promise<User>
}

async function invite(users: Users, byId: number, emails: string[]): Promise<User[]> {
  const { admin, team } = await users.find(byId)
  if (!admin) throw new Error('Only an admin can invite')
  return Promise.all(emails.map((email) => users.create({ email, team })))
}

const teams = Factory.define<Team>(({ sequence }) => ({ name: `Team ${sequence}`, plan: 'free' }))
const people = Factory.define<User>(({ sequence, associations }) => ({
  id: sequence,
  email: `user${sequence}@example.com`,
  admin: false,
  team: associations.team ?? teams.build(),
}))
const admins = people.params({ admin: true }) // a trait

/** Named fixtures, each found by its id. Any other id fails the test. */
function setUp() {
  people.rewindSequence()
  const acme = teams.build({ name: 'Acme', plan: 'pro' })
  const fixtures = { kim: admins.associations({ team: acme }).build(), sam: people.build() }
  const users = mock<Users>('users')
  for (const user of Object.values(fixtures)) users.find.when(user.id).resolves(user)
  return { users, acme, ...fixtures }
}

test('a factory answers each call with a new record', async () => {
  const { users, kim, acme } = setUp()
  users.create
    .expects(partial({ team: acme }))
    .times(2)
    .does(async (fields) => people.build(fields))

  const invited = await invite(users, kim.id, ['ana@example.com', 'lee@example.com'])

  expect(invited).toMatchObject([
    { id: 3, email: 'ana@example.com' },
    { id: 4, email: 'lee@example.com' },
  ])
})

test('a fixture without the trait is refused', async () => {
  const { users, sam } = setUp()

  await expect(invite(users, sam.id, ['ana@example.com'])).rejects.toThrow('Only an admin')
})
