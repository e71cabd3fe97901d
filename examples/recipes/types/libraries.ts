// Compiled, never run: the signatures of real libraries, with no cast.
import { GetObjectCommand, HeadObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import {
  anyArgs,
  call,
  deepMock,
  fake,
  fromPartial,
  instanceOf,
  matching,
  mock,
  partial,
  spy,
  stub,
  type Double,
} from 'callbook'
import type { Request, Response } from 'express'
import { Redis } from 'ioredis'
import type { Knex } from 'knex'
import pg from 'pg'
import type { Logger } from 'pino'
import type Stripe from 'stripe'
import type { EntityManager, Repository } from 'typeorm'

interface User {
  id: number
  name: string
}
declare const user: User
const error = new Error()

export function aws(): Double {
  const { send } = mock(S3Client)
  const put = new PutObjectCommand({ Bucket: 'b', Key: 'k' })
  send.when(instanceOf(HeadObjectCommand)).resolves({ ContentLength: 1, $metadata: {} })
  send.when(instanceOf(GetObjectCommand, { input: { Key: 'k' } })).rejects(error)
  send.when(expect.any(HeadObjectCommand)).resolves(fromPartial({ ContentLength: 1 }))
  send.expects(put).resolves(fromPartial({ ETag: 'e' }))
  send.expects(put, partial({ requestTimeout: 1 })).resolves(fromPartial({}))
  send.when(partial({ input: { Key: 'k' } })).hangs()
  send.when(put, anyArgs)
  send.does(async (command: PutObjectCommand) => ({ ETag: command.input.Key, $metadata: {} }))
  call(send, put)
  call(send, instanceOf(PutObjectCommand))
  // @ts-expect-error every output has $metadata
  send.when(put).resolves({ ETag: 'e' })
  // @ts-expect-error a misspelt field of the output
  send.when(put).resolves(fromPartial({ ETga: 'e' }))
  // @ts-expect-error a misspelt field of the input
  send.when(instanceOf(PutObjectCommand, { input: { Kye: 'k' } }))
  // @ts-expect-error a name is no command
  send.when('PutObject')
  return send
}

export function postgres(): Double[] {
  const { query, connect, on } = mock(pg.Pool)
  const client = mock<pg.PoolClient>()
  query.when('SELECT $1', [1]).resolves(fromPartial({ rows: [user] }))
  query.when(expect.stringContaining('x')).rejects(error)
  query.when(expect.stringContaining('x'), [expect.any(Number)]).resolves(fromPartial({ rowCount: 1 }))
  query.when(matching((sql: string) => sql.startsWith('SELECT'))).resolves(fromPartial({ rows: [] }))
  query.expects({ text: 'SELECT $1', values: [1] }).resolves(fromPartial({ rows: [] }))
  query.expects(partial({ text: 'SELECT 1' })).resolves(fromPartial({ rows: [] }))
  query.when('SELECT $1', [1], expect.any(Function)).callsBack([error])
  query.when('SELECT $1', anyArgs).rejects(error)
  query.does(async (sql: string, values: unknown[]) =>
    fromPartial<pg.QueryResult>({ command: sql, rows: values }),
  )
  client.query.expects('INSERT', ['a', 1]).resolves(fromPartial({ rowCount: 1 }))
  connect.resolves(client)
  on.expects('error', (cause: Error) => cause.message)
  call(query, 'SELECT $1', [1])
  stub(pg, 'Pool')
    .when(partial({ max: 1 }))
    .returns(mock(pg.Pool))
  // @ts-expect-error rows come in a result
  query.when('SELECT $1', [1]).resolves([user])
  // @ts-expect-error a misspelt field
  query.when('SELECT $1', [1]).resolves(fromPartial({ rwos: [] }))
  // @ts-expect-error a result needs its other fields
  query.when('SELECT 1').resolves({ rows: [] })
  return [query, connect, on, stub(pg, 'Pool')]
}

export function redis(): Double[] {
  const { set, get, hset, zadd } = mock(Redis)
  set.when('k', 'v').resolves('OK')
  set.when('k', 'v', 'PX', 5, 'NX').resolves(null)
  set
    .expects(
      expect.any(String),
      'v',
      'EX',
      matching((seconds: number) => seconds > 0),
    )
    .resolves('OK')
  set.when('k', 'v', 'PX', anyArgs).rejects(error)
  hset.expects('k', { a: 1 }).resolves(1)
  zadd.expects('k', 1, 'a', 2, 'b').resolves(2)
  get.when('k').resolves('v')
  call(set, 'k', 'v', 'PX', 5, 'NX')
  // @ts-expect-error no such token
  set.when('k', 'v', 'XP', 5)
  // @ts-expect-error get has one signature
  get.when('k').resolves(1)
  return [set, get]
}

export function typeorm(): Double[] {
  const users = mock<Repository<User>>()
  users.save.expects(partial({ name: 'Kim' })).resolves(user)
  users.save.expects({ name: 'Kim' }).resolves(user)
  users.save.when([partial({ name: 'Kim' })]).resolves([user])
  users.save.when(expect.objectContaining({ name: 'Kim' })).resolves(user)
  users.findOneBy.when({ id: 1 }).resolves(null)
  users.findOne.when(partial({ where: { id: 1 } })).resolves(user)
  users.create.when({ name: 'Kim' }).returns(user)
  call(users.save, partial({ name: 'Kim' }))
  mock<EntityManager>().getRepository.when('users').returns(users)
  // @ts-expect-error a misspelt column
  users.save.expects(partial<User>({ nmae: 'Kim' }))
  // @ts-expect-error it gives an entity
  users.save.expects(partial({ name: 'Kim' })).resolves({ id: '1' })
  // @ts-expect-error a column's type
  users.findOneBy.when({ id: '1' })
  return [users.save, users.findOne]
}

export function pino(): Double[] {
  const log = fake<Logger>()
  log.child
    .returns(log)
    .mockReturnValue(log)
    .does(() => log)
  log.child.expects({ requestId: 'r' }).returns(log)
  log.info.expects('started')
  log.info.expects('%s of %d', 'a', 1)
  log.error.expects({ err: error }, 'failed')
  log.error.expects(partial({ err: error }), expect.stringContaining('failed'))
  call(log.warn, { slow: true }, 'slow')
  // @ts-expect-error a child is a logger
  log.child.returns({})
  return [log.child, log.info]
}

export function stripe(): Double {
  const { customers, paymentIntents, checkout } = deepMock<Stripe>()
  customers.create.expects({ email: 'kim@example.com' }).resolves(fromPartial({ id: 'cus_1' }))
  customers.retrieve.when('cus_1').resolves(fromPartial({ deleted: true }))
  customers.list.resolves(fromPartial({ data: [{ id: 'cus_1', address: { city: 'Oslo' } }] }))
  paymentIntents.create.when(partial({ amount: 1 }), { idempotencyKey: 'k' }).rejects(error)
  checkout.sessions.create.resolves(fromPartial({ status: 'open' }))
  // @ts-expect-error a misspelt field
  customers.create.resolves(fromPartial({ id: 'cus_1', emial: 'a' }))
  // @ts-expect-error no such status
  checkout.sessions.create.resolves(fromPartial({ status: 1 }))
  // @ts-expect-error a misspelt parameter
  customers.create.expects({ emial: 'a' })
  return customers.create
}

export function express(): Double {
  const request = fromPartial<Request>({
    params: { id: '1' },
    socket: { remoteAddress: '::1' },
    app: { locals: {} },
  })
  const response = fake<Response>('response', {}, { chain: true })
  response.status.expects(404).returns(response)
  response.json.expects({ error: expect.any(String) })
  response.cookie.expects('id', '1', partial({ httpOnly: true }))
  response.set.expects('etag', '1')
  // @ts-expect-error a misspelt field
  fromPartial<Request>({ parmas: {} })
  // @ts-expect-error a status is a number
  response.status.expects('404')
  return spy(request, 'get')
}

export function knex(): Double[] {
  const query = fake<Knex.QueryBuilder<User, User[]>>('query', {}, { chain: true })
  const db = stub<Knex>()
  db.when('users').returns(query)
  query.where.expects('id', 1).returns(query)
  query.where.expects({ name: 'Kim' })
  query.where.expects('id', '>', expect.any(Number))
  query.orderBy.expects('name', 'desc')
  query.select.expects('id', 'name')
  query.insert.expects(partial({ name: 'Kim' }))
  query.first.resolves(user)
  query.limit.when(10).resolves([user])
  call(query.whereIn, 'id', [1, 2])
  // @ts-expect-error a limit is needed
  query.limit.when()
  return [db, query.where]
}
