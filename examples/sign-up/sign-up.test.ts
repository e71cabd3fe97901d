import { clock, fake, jobQueue, mock, type JobQueue, type Mock } from 'callbook'
import { signUp, workers, type Jobs, type Mailer, type Users } from './sign-up'

let users: Mock<Users>
let mailer: Mock<Mailer>
let jobs: JobQueue<Jobs>

beforeEach(async () => {
  clock.freeze()
  users = mock<Users>('users')
  users.create.resolves({ id: 7 })
  users.emailOf.when(7).resolves('kim@example.com')
  mailer = fake<Mailer>('mailer')
  jobs = jobQueue(workers(users, mailer))
  await signUp(users, jobs, 'kim@example.com')
})

test('the welcome mail goes out ten minutes after the sign-up', async () => {
  expect(jobs).toHaveEnqueued('welcome', { userId: 7 })

  await clock.advance('9m 59s')
  await jobs.perform()
  expect(mailer.send).not.toHaveBeenCalled()

  await clock.advance('1s')
  await jobs.perform()
  expect(jobs).toHavePerformed('welcome')
  expect(mailer.send).toHaveBeenCalledWithSequence([['kim@example.com', 'Welcome!']])
})

test('it is tried three times', async () => {
  const outage = new Error('mail server down')
  mailer.send.rejects(outage)

  await clock.advance('10m')
  await jobs.perform()

  expect(jobs.failed).toMatchObject([{ name: 'welcome', attemptsMade: 3, error: outage }])
})

test('a deleted account gets no mail', async () => {
  users.emailOf.when(7).resolves(undefined)

  await clock.advance('10m')
  await jobs.perform()

  expect(jobs).toHavePerformed('welcome')
  expect(mailer.send).not.toHaveBeenCalled()
})
