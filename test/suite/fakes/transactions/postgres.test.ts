import { PGlite } from '@electric-sql/pglite'
import fc from 'fast-check'
import { committed, fake, scope, transactional } from 'callbook'

/** What a program needs of a database. */
interface Connection {
  insert(id: number): Promise<unknown>
  transaction(fn: (tx: Connection) => Promise<void>): Promise<void>
  begin(): Promise<unknown>
  commit(): Promise<unknown>
  rollback(): Promise<unknown>
}

type Statement =
  | { kind: 'insert'; onOutermost: boolean }
  | { kind: 'throw' }
  | { kind: 'function'; body: Statement[]; caught: boolean; onOutermost: boolean; rollsBack: boolean }
  | { kind: 'begin'; body: Statement[]; caught: boolean; rollsBack: boolean }

const { program } = fc.letrec<{ program: Statement[]; statement: Statement }>((tie) => {
  const rarely = fc.nat(3).map((n) => n === 0)
  const block = { body: tie('program'), caught: rarely.map((rare) => !rare), rollsBack: rarely }
  return {
    program: fc.array(tie('statement'), { minLength: 1, maxLength: 4 }),
    statement: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      { weight: 5, arbitrary: fc.record({ kind: fc.constant('insert' as const), onOutermost: rarely }) },
      { weight: 1, arbitrary: fc.record({ kind: fc.constant('throw' as const) }) },
      {
        weight: 4,
        arbitrary: fc.record({ kind: fc.constant('function' as const), onOutermost: rarely, ...block }),
      },
      { weight: 2, arbitrary: fc.record({ kind: fc.constant('begin' as const), ...block }) },
    ),
  }
})

const planned = new Error('planned')

/** Runs the program, and gives how many inserts it tried. */
async function execute(db: Connection, statements: Statement[]): Promise<number> {
  let inserts = 0
  const catching = (work: Promise<void>, caught: boolean) =>
    work.catch((error) => {
      if (error !== planned || !caught) throw error
    })

  async function run(body: Statement[], on: Connection, outermost: Connection | undefined): Promise<void> {
    for (const statement of body) {
      const target = ('onOutermost' in statement && statement.onOutermost && outermost) || on
      if (statement.kind === 'throw') throw planned
      if (statement.kind === 'insert') await target.insert(++inserts)
      else if (statement.kind === 'begin') await catching(byHand(statement, on, outermost), statement.caught)
      else {
        const work = target.transaction(async (tx) => {
          await run(statement.body, tx, outermost ?? tx)
          if (statement.rollsBack) await tx.rollback()
        })
        await catching(work, statement.caught)
      }
    }
  }

  async function byHand(
    block: { body: Statement[]; rollsBack: boolean },
    on: Connection,
    outermost?: Connection,
  ) {
    await on.begin()
    try {
      await run(block.body, on, outermost)
    } catch (error) {
      await on.rollback()
      throw error
    }
    await (block.rollsBack ? on.rollback() : on.commit())
  }

  await catching(run(statements, db, undefined), true)
  return inserts
}

/** One connection, with savepoints for nesting, as an ORM drives it. */
function overSql(pg: PGlite): Connection {
  let depth = 0
  const connection: Connection = {
    insert: (id) => pg.exec(`INSERT INTO items VALUES (${id})`),
    begin: () => pg.exec(depth++ === 0 ? 'BEGIN' : `SAVEPOINT s${depth}`),
    commit: () => pg.exec(--depth === 0 ? 'COMMIT' : `RELEASE s${depth + 1}`),
    rollback: () => pg.exec(--depth === 0 ? 'ROLLBACK' : `ROLLBACK TO s${depth + 1}; RELEASE s${depth + 1}`),
    async transaction(fn) {
      const before = depth
      await connection.begin()
      try {
        await fn(connection)
      } catch (error) {
        await connection.rollback()
        throw error
      }
      if (depth > before) await connection.commit()
    },
  }
  return connection
}

test('random programs commit the same inserts on the fake as on PostgreSQL', async () => {
  const pg = await PGlite.create()
  let partlyCommitted = 0
  try {
    await pg.exec('CREATE TABLE items (id int)')
    const agrees = fc.asyncProperty(program, async (statements) => {
      await pg.exec('DELETE FROM items')
      const tried = await execute(overSql(pg), statements)
      const { rows } = await pg.query<{ id: number }>('SELECT id FROM items ORDER BY id')
      await scope(async () => {
        const db = transactional(fake<Connection>('db'))
        await execute(db, statements)
        expect(committed(db).map(({ args }) => args[0])).toEqual(rows.map(({ id }) => id))
      })
      if (rows.length > 0 && rows.length < tried) partlyCommitted++
    })
    await fc.assert(agrees, { seed: 20_261_221, numRuns: 500 })
  } finally {
    await pg.close()
  }
  // Programs that keep everything or nothing would prove little.
  expect(partlyCommitted).toBeGreaterThan(100)
}, 120_000)
