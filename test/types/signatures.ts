// If the real call compiles, so does a rule for it.
import { EventEmitter } from 'node:events'
import fs from 'node:fs'
import {
  anyArgs,
  call,
  fromPartial,
  instanceOf,
  matching,
  mock,
  partial,
  same,
  spy,
  stub,
  stubAll,
} from 'callbook'
import { typeOf } from './assert'

// A matcher where overloads differ
interface Finder {
  find(id: number): string
  find(query: { name: string }): Promise<string[]>
  find(day: Date): boolean
}
const { find } = mock<Finder>()
find.when(expect.any(Number)).returns('a')
find.when(expect.objectContaining({ name: 'a' })).resolves(['a'])
find.expects(expect.anything()).rejects(new Error())
find.when(partial({ name: 'a' })).resolves(['a'])
find.when(instanceOf(Date)).returns(true)
find.when(matching((query: { name: string }) => query.name === '')).resolves([])
call(find, partial({ name: 'a' }))
// Unannotated parameters are those of the first overload that fits.
find.when(matching((id) => id.toFixed() === '1')).returns('a')
find.when(expect.any(Number)).does((id) => (typeOf(id).is<number>(), 'a'))
find.when(expect.any(Date)).does((day: Date) => day.getDay() === 0)
// @ts-expect-error no overload gives it
find.when(expect.anything()).returns(1)
// @ts-expect-error a typed matcher tells which overload it is
find.when(instanceOf(Date)).returns('a')
// @ts-expect-error no overload has the field
find.when(partial({ nmae: 'a' }))
// @ts-expect-error nor here
find.when({ name: 'a', nmae: 'a' })
// @ts-expect-error no overload takes it
find.when(same('a'))
// @ts-expect-error nor this
find.when('a')
// @ts-expect-error nor so many
find.when(expect.anything(), 1)
// @ts-expect-error a step's arguments
call(find, 'a')

interface Canvas {
  context(kind: '2d', options: { alpha: boolean }): 'flat'
  context(kind: 'gl', options: { depth: number }): 'deep'
}
const { context } = mock<Canvas>()
context
  .when(
    'gl',
    matching((options) => options.depth > 1),
  )
  .returns('deep')
context.when('gl', expect.anything()).returns('deep')
// @ts-expect-error the other arguments still tell
context.when('gl', expect.anything()).returns('flat')
// @ts-expect-error the same with partial
context.when('gl', partial({ depth: 1 })).returns('flat')

interface Parser {
  parse(text: string, path: number[], options?: { mode: 'fast' }): 'text'
  parse(text: string | number, path: number[]): 'scalar'
  parse(value: unknown, path: number[]): 'other'
}
declare const anything: unknown
const { parse } = mock<Parser>()
parse.when(same('a'), [1], { mode: 'fast' }).returns('text')
parse
  .when(
    matching((text) => text.trim() === ''),
    [1],
  )
  .returns('text')
parse.when(same(1), [1, expect.any(Number)]).returns('scalar')
parse.when({ a: 1 }, []).returns('other').when(anything, []).returns('other').when(true, []).returns('other')
// @ts-expect-error a wider overload comes later
parse.when(same('a'), [1]).returns('other')
// @ts-expect-error the other arguments are checked
parse.when(same('a'), ['1'])

// More than eight overloads
interface Ten {
  (a: 1): 'one'
  (a: { two: number; other: string }, b: string): Promise<'two'>
  (a: 3): 'three'
  (a: 4): 'four'
  (a: 5): 'five'
  (a: 6): 'six'
  (a: 7): 'seven'
  (a: 8): 'eight'
  (a: 9): 'nine'
  (a: 10, b?: string): 'ten'
}
const ten = stub<Ten>()
ten.when(1).returns('one').when(10).returns('ten').when(1, anyArgs)
ten
  .expects(partial({ two: 2 }), 'b')
  .resolves('two')
  .rejects(new Error())
ten.returns('one').does((_a: 1) => 'one')
call(ten, 1)
call(ten, partial({ two: 2 }), 'b')
// @ts-expect-error none of the ten takes it
ten.when(11)
// @ts-expect-error as a step too
call(ten, 11)

// Generics
interface Command<Input> {
  input: Input
  check: (input: Input) => void
}
interface Client {
  send<Input extends object>(command: Command<Input>, retries?: number): Promise<{ status: number }>
  first<T extends { id: number }>(key: string): T
  put<T extends { id: number }>(item: T): void
  all<T extends { id: number }>(key: string): Promise<T[]>
  bind<Value>(sql: string, values: Value extends unknown[] ? Value : never): void
  wrap<T extends string>(name: T): { name: T; rename: (name: T) => string }
}
declare const command: Command<{ key: string }>
const client = mock<Client>()
client.send.when(command).resolves({ status: 200 })
client.send.expects(same(command), 1).resolves({ status: 200 })
client.send.when(command, anyArgs)
client.send.does(async ({ input }: Command<{ key: string }>) => ({ status: input.key.length }))
call(client.send, command)
client.bind.when('a', [1]).when('a', partial([1]))
client.put
  .when({ id: 1, name: 'a' })
  .when(partial({ name: 'a' }))
  .when(matching((item) => item.id > 1))
call(client.put, partial({ name: 'a' }))
call<typeof client.put>(client.put, anyArgs)
client.first.returns({ id: 1, name: 'a' }).mockReturnValue({ id: 1, name: 'a' })
client.all.resolves([{ id: 1, name: 'a' }]).mockResolvedValueOnce([{ id: 1, name: 'a' }])
client.wrap.returns({ name: 'a', rename: (name: 'a') => name })
// @ts-expect-error what is not generic is still checked
client.send.when(command, '1')
// @ts-expect-error a type argument has the fields checked
client.put.when(partial<{ id: number }>({ di: 1 }))
// @ts-expect-error too few
client.send.when()
// @ts-expect-error anyArgs comes last
client.send.when(anyArgs, 1)
// @ts-expect-error the constraint's field is missing
client.first.returns({})
// @ts-expect-error the constraint's field has another type
client.all.resolves([{ id: '1' }])
// @ts-expect-error in an implementation too
client.all.does(async () => [{ name: 'a' }])
// @ts-expect-error a method's result
client.wrap.returns({ name: 'a', rename: () => 1 })
// @ts-expect-error not async
client.first.resolves({ id: 1 })
// @ts-expect-error not async
client.first.rejects(new Error())
// @ts-expect-error a misspelt field
client.send.resolves(fromPartial({ stauts: 200 }))

// Typed listeners
const onClick = (event: MouseEvent) => event.button
spy(window, 'addEventListener')
  .when('click', onClick)
  .when('click', onClick, partial({ once: true }))
call(document.body.addEventListener, 'click', onClick)
const uploads = new EventEmitter<{ progress: [percent: number]; done: [] }>()
const onProgress = (percent: number) => percent
spy(uploads, 'on').expects('progress', onProgress).returns(uploads)
spy(uploads, 'emit').expects('progress', 50).returns(true)
spy(uploads, 'emit').when('done').when(expect.any(String), 50).when('progress', anyArgs)
call(uploads.emit, 'progress', expect.any(Number))
// @ts-expect-error emit gives a boolean
spy(uploads, 'emit').when('done').returns('yes')

// Implementations of overloads
const read = stub(fs, 'readFileSync')
read.mockImplementation((path) => `${path}`).mockImplementationOnce((path) => Buffer.from(`${path}`))
read.does((path) => (path === 'a' ? 'text' : Buffer.from('bytes')))
read.withImplementation(
  (path) => `${path}`,
  () => {},
)
// @ts-expect-error no overload gives a number
read.mockImplementation((path) => `${path}`.length)

// Classes
class Pool {
  constructor(url: string)
  constructor(port: number, host: string)
  constructor(..._args: unknown[]) {}
  end(): void {}
}
class Box<T> {
  constructor(public onChange: (value: T) => void) {}
}
const sdk = { Pool, Box, connect: (url: string) => new Pool(url) }
stub(sdk, 'Pool')
  .does(
    class {
      end() {}
    },
  )
  .mockImplementation(class extends Pool {})
stub(sdk, 'Pool').when('url').returns(new Pool('url')).when(1, 'host')
stub(sdk, 'Pool').does((port) => new Pool(port, 'host'))
call(stub(sdk, 'Pool'), 'url')
stub(sdk, 'Box').when(onProgress).returns(new Box(onProgress))
stub(globalThis, 'Date').when(0).returns(new Date(0))
stubAll([
  sdk,
  'Pool',
  class {
    end() {}
  },
])
stub().does(class {})
// @ts-expect-error its instances lack a method
stub(sdk, 'Pool').does(class {})
// @ts-expect-error a function is called without new
stub(sdk, 'connect').does(Pool)
// @ts-expect-error no constructor takes it
stub(sdk, 'Pool').when(true)
// @ts-expect-error a class is still not callable
stub(sdk, 'Pool')(1, 'host')

// Plain signatures are exact
interface Plain {
  save(user: { name: string }, force?: boolean): { id: number }
  isUser(value: { name: string }): value is { name: 'kim' }
  bound(this: Date, user: { name: string }): void
}
const plain = mock<Plain>()
const three = stub<(user: { names: string[] }, b: 1, c: 2) => void>()
three.when({ names: [matching((name) => name.trim() === '')] }, anyArgs)
call(
  three,
  matching((user) => user.names.length > 0),
  anyArgs,
)
// @ts-expect-error an unknown field in an argument
plain.save.when({ name: 'a', nmae: 'a' })
// @ts-expect-error beside a matcher too
plain.save.when({ name: 'a', nmae: 'a' }, expect.anything())
// @ts-expect-error in a step too
call(plain.save, { name: 'a', nmae: 'a' })
// @ts-expect-error an unknown field in an answer
plain.save.returns({ id: 1, di: 1 })
// @ts-expect-error an implementation that takes less than the function does
plain.save.mockImplementation((_user: { name: 'kim' }) => ({ id: 1 }))
// @ts-expect-error a type guard is not a generic
plain.isUser.when({ name: 1 })
// @ts-expect-error nor is a function with a this
plain.bound.when({ name: 1 })
