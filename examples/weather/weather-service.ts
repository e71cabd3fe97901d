import { createServer, type Server } from 'node:http'
import { gzipSync } from 'node:zlib'
import type { Forecast } from './weather'

const forecasts: Forecast[] = [
  { city: 'Bergen', celsius: 8, sky: 'rain' },
  { city: 'Tromsø', celsius: -3, sky: 'cloud' },
]

/** Stands in for a weather service on the web: it wants its key, and it compresses. */
export function weatherService(key: string | undefined): Server {
  return createServer((request, response) => {
    const query = new URLSearchParams(request.url?.split('?')[1])
    if (query.get('key') !== key) return response.writeHead(401).end('wrong key')

    const forecast = forecasts.find(({ city }) => city === query.get('city'))
    if (!forecast) return response.writeHead(404, { 'content-type': 'text/plain' }).end('unknown city')
    response.writeHead(200, { 'content-type': 'application/json', 'content-encoding': 'gzip' })
    response.end(gzipSync(JSON.stringify(forecast)))
  })
}
