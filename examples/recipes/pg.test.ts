import { anyArgs, call, committed, fake, fromPartial, mock, transactional } from 'callbook'
import type { Pool, PoolClient } from 'pg'

const DEBIT = 'UPDATE accounts SET cents = cents - $1 WHERE id = $2'
const CREDIT = 'UPDATE accounts SET cents = cents + $1 WHERE id = $2'

async function transfer(pool: Pool, from: string, to: string, cents: number): Promise<void> {
  const client = await pool.connect()
  try {
    await client.query('BEGIN')
    await client.query(DEBIT, [cents, from])
    const { rowCount } = await client.query(CREDIT, [cents, to])
    if (rowCount === 0) throw new Error(`No account ${to}`)
    await client.query('COMMIT')
  } catch (error) {
    await client.query('ROLLBACK')
    throw error
  } finally {
    client.release()
  }
}

function database() {
  // transactional reads BEGIN, COMMIT and ROLLBACK from the SQL text.
  const client = transactional(fake<PoolClient>('client'))
  client.query.when(anyArgs).resolves(fromPartial({ rowCount: 1 }))
  client.release.expects()
  const pool = mock<Pool>('pool')
  pool.connect.resolves(client)
  return { pool, client }
}

test('both updates are committed', async () => {
  const { pool, client } = database()

  await transfer(pool, 'kim', 'sam', 500)

  expect(client).toHaveCommitted([
    call(client.query, DEBIT, [500, 'kim']),
    call(client.query, CREDIT, [500, 'sam']),
  ])
})

test('a credit that finds no account takes the debit back', async () => {
  const { pool, client } = database()
  client.query.when(CREDIT, [500, 'nobody']).resolves(fromPartial({ rowCount: 0 }))

  await expect(transfer(pool, 'kim', 'nobody', 500)).rejects.toThrow('No account nobody')

  expect(client).toHaveRolledBack()
  expect(committed(client).map(({ args }) => args[0])).not.toContain(DEBIT)
})
