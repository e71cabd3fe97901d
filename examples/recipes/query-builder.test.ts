import { call, fake, stub } from 'callbook'
import type { Knex } from 'knex'

interface Order {
  id: number
  customer: string
  status: string
}

async function latestOrders(db: Knex, customer: string, status?: string): Promise<Order[]> {
  const query = db<Order>('orders').where('customer', customer)
  if (status) query.where('status', status)
  return query.orderBy('id', 'desc').limit(10)
}

const order = { id: 1, customer: 'kim', status: 'paid' }

function database() {
  // Each method returns the builder, but for the last one of the chain, which gives the rows.
  const query = fake<Knex.QueryBuilder>('query', {}, { chain: true })
  query.limit.resolves([order])
  const db = stub<Knex>('db')
  db.when('orders').returns(query)
  return { db, query }
}

test('the rows come back, newest first', async () => {
  const { db, query } = database()

  expect(await latestOrders(db, 'kim')).toEqual([order])

  expect([call(query.orderBy, 'id', 'desc'), call(query.limit, 10)]).toHaveBeenCalledInOrder()
})

test('a status narrows the query', async () => {
  const { db, query } = database()

  await latestOrders(db, 'kim', 'paid')

  expect(query.where).toHaveBeenCalledWithSequence([
    ['customer', 'kim'],
    ['status', 'paid'],
  ])
})
