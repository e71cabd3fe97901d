export interface User {
  id: number
  email: string
}

export interface UserRepository {
  readonly capacity: number
  count(): Promise<number>
  findById(id: number): Promise<User | null>
  findByEmail(email: string): Promise<User | null>
  create(email: string): Promise<User>
}

export async function register(users: UserRepository, email: string): Promise<User> {
  if (await users.findByEmail(email)) throw new Error(`${email} is taken`)
  if ((await users.count()) >= users.capacity) throw new Error('No seats are left')
  return users.create(email)
}
