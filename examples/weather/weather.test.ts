// This replays __cassettes__/weather.har with the service down, and needs no key.
// To record it again, run it with WEATHER_KEY set to any secret.
import { once } from 'node:events'
import type { AddressInfo } from 'node:net'
import { useCassette } from 'callbook/http'
import { WeatherClient } from './weather'
import { weatherService } from './weather-service'

const key = process.env.WEATHER_KEY
const service = weatherService(key)
let client: WeatherClient

beforeAll(async () => {
  await once(service.listen(0, '127.0.0.1'), 'listening')
  client = new WeatherClient(`http://127.0.0.1:${(service.address() as AddressInfo).port}`, key)
  if (!key) await once(service.close(), 'close')

  useCassette('weather', {
    mode: key ? 'record' : 'replay',
    redact: { WEATHER_KEY: key },
    // Only a local service needs these two: it is on loopback, and has a new port each time.
    loopback: true,
    matchOn: ['method', 'path', 'query'],
  })
})
afterAll(() => void service.close())

test('advises an umbrella in the rain', async () => {
  expect(await client.advice('Bergen')).toBe('Take an umbrella')
})

test('reads the forecast of a city whose name needs escaping', async () => {
  expect(await client.forecast('Tromsø')).toEqual({ city: 'Tromsø', celsius: -3, sky: 'cloud' })
})

test('passes on why there is no forecast', async () => {
  await expect(client.forecast('Atlantis')).rejects.toThrow('No forecast for Atlantis: unknown city')
})
