import { once } from 'node:events'
import { createServer } from 'node:http'
import type { AddressInfo } from 'node:net'
import { faults, stubEnv } from 'callbook'
import { stubRequest } from 'callbook/http'
import express from 'express'
import request from 'supertest'

const app = express().get('/price/:currency', async (req, res) => {
  try {
    const response = await fetch(`${process.env.RATES_URL}/rates/${req.params.currency}`)
    const { rate } = await response.json()
    res.json({ price: 20 * rate })
  } catch {
    res.status(502).json({ error: 'Rates are unavailable' })
  }
})

// A stub needs no server. This one only gives the recipe an address that is certain to be local.
const upstream = createServer((_, res) => res.writeHead(500).end())
let rates: string
beforeAll(async () => {
  await once(upstream.listen(0, '127.0.0.1'), 'listening')
  rates = `http://127.0.0.1:${(upstream.address() as AddressInfo).port}`
  stubEnv({ RATES_URL: rates })
})
afterAll(() => void upstream.close())

test('the route answers for real, and its own request is stubbed', async () => {
  stubRequest('GET', `${rates}/rates/EUR`).expects().replies(200, { rate: 0.5 })

  await request(app).get('/price/EUR').expect(200, { price: 10 })
})

test('a broken connection becomes a 502', async () => {
  stubRequest('GET', `${rates}/rates/:currency`).expects().rejects(faults.connectionReset())

  await request(app).get('/price/EUR').expect(502, { error: 'Rates are unavailable' })
})
