import { PGlite } from '@electric-sql/pglite'
import { everyFault, faults, resolved, spy, stub } from 'callbook'
import { integer, pgTable, text } from 'drizzle-orm/pg-core'
import { drizzle, PglitePreparedQuery } from 'drizzle-orm/pglite'

const orders = pgTable('orders', { id: integer() })
const lines = pgTable('lines', { orderId: integer('order_id'), sku: text() })

const client = new PGlite()
const db = drizzle(client)
const Mail = { confirm(_orderId: number) {} }

async function placeOrder(id: number, skus: string[]): Promise<void> {
  await db.transaction(async (tx) => {
    await tx.insert(orders).values({ id })
    for (const sku of skus) await tx.insert(lines).values({ orderId: id, sku })
  })
  Mail.confirm(id)
}

const rowCount = async () => (await db.$count(orders)) + (await db.$count(lines))

beforeAll(
  () => client.exec('CREATE TABLE orders (id int); CREATE TABLE lines (order_id int, sku text)'),
  120_000,
)
afterAll(() => client.close())

test('an order adds its rows, and is confirmed only after the commit', async () => {
  spy(db, 'transaction')
  stub(Mail, 'confirm')

  await expect(() => placeOrder(1, ['tea', 'pot'])).toChangeValue(rowCount, { by: 3 })

  expect([resolved(db.transaction), Mail.confirm]).toHaveBeenCalledInOrder()
})

test('a connection that breaks at the second statement leaves no rows', async () => {
  const before = await rowCount()
  // Every statement goes through this method, inside a transaction too.
  spy(PglitePreparedQuery.prototype, 'execute').rejects(faults.connectionReset(), { onCall: 2 })

  await expect(placeOrder(2, ['tea'])).rejects.toMatchObject({ code: 'ECONNRESET' })

  expect(await rowCount()).toBe(before)
})

test('whichever statement fails, an order is whole or absent', async () => {
  const { runs } = await everyFault(async (run) => {
    const before = await rowCount()
    const execute = spy(PglitePreparedQuery.prototype, 'execute')
    run.breaks(execute)
    await placeOrder(3, ['tea', 'pot']).catch(() => {})
    execute.restore()
    expect((await rowCount()) - before).toBe(run.faults.length ? 0 : 3)
  })

  expect(runs).toBe(4)
})
