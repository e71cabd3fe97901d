import { useCassette } from 'callbook/http'

// Copied under several names. Two of its tests have the same title, and each must still get its own cassette.
test.each([
  ['the forecast', 'oslo'],
  ['the forecast', 'lima'],
  ['the tides', 'cork'],
])('%s', async (_title, city) => {
  useCassette(undefined, { loopback: true })
  const response = await fetch(`${process.env.API}/${city}`)
  expect(await response.text()).toBe(`/${city}`)
})
