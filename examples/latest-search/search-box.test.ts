import { everyOrder, stub, type OrderRun } from 'callbook'
import { createNaiveSearchBox, createSearchBox, type Search, type SearchBox } from './search-box'

/** However soon the user types on, the box ends up with the results for what they typed last. */
const latestWins = (create: (search: Search) => SearchBox) => async (run: OrderRun) => {
  const search = stub<Search>('search').does(async (text) => [`${text} results`])
  const box = create(search)
  run.reorders(search)

  box.onInput('te')
  await run.anyTime()
  box.onInput('tea')
  await run.idle()

  expect(box.results).toEqual(['tea results'])
}

test('the sound box shows the latest search', async () => {
  expect(await everyOrder(latestWins(createSearchBox))).toMatchObject({ runs: 10, complete: true })
})

test('everyOrder finds the slow reply that overwrites it', async () => {
  await expect(everyOrder(latestWins(createNaiveSearchBox))).rejects.toThrow(
    'search("te") (call 1) replied ["te results"]',
  )
})
