import { everyOrder, fake, type OrderRun } from 'callbook'
import { cachedProfiles, staleProfiles, type Database, type Profiles } from './profiles'

/** A read that overlaps the rename may give either name. One that comes after both must give the new one. */
const neverStale = (open: (db: Database) => Profiles) => async (run: OrderRun) => {
  let stored = 'Kim'
  const db = fake<Database>('db', {
    read: async () => stored,
    write: async (_id, name) => void (stored = name),
  })
  const profiles = open(db)
  run.reorders(db)

  await Promise.all([profiles.nameOf('u1'), profiles.rename('u1', 'Kimberly')])

  expect(await profiles.nameOf('u1')).toBe('Kimberly')
}

test('the sound cache never keeps an old name', async () => {
  expect(await everyOrder(neverStale(cachedProfiles))).toMatchObject({ runs: 6, complete: true })
})

test('everyOrder finds the stale fill', async () => {
  await expect(everyOrder(neverStale(staleProfiles))).rejects.toThrow(
    'db.write took effect before db.read replied',
  )
})
