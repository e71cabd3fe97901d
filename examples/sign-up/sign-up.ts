export interface Users {
  create(email: string): Promise<{ id: number }>
  emailOf(id: number): Promise<string | undefined>
}

export interface Mailer {
  send(to: string, subject: string): Promise<void>
}

export interface Jobs {
  welcome: { userId: number }
}

export interface Queue {
  add(name: 'welcome', data: Jobs['welcome'], options: { delay: number; attempts: number }): Promise<unknown>
}

const TEN_MINUTES = 600_000

export async function signUp(users: Users, queue: Queue, email: string): Promise<void> {
  const { id } = await users.create(email)
  await queue.add('welcome', { userId: id }, { delay: TEN_MINUTES, attempts: 3 })
}

export function workers(users: Users, mailer: Mailer) {
  return {
    async welcome({ userId }: Jobs['welcome']): Promise<void> {
      const email = await users.emailOf(userId)
      // The account may have been deleted while the job waited.
      if (email) await mailer.send(email, 'Welcome!')
    },
  }
}
