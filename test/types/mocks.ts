import fs from 'node:fs/promises'
import type { ServerResponse } from 'node:http'
import { anyArgs, deepMock, fake, inOrder, mock, partial, spy, stub } from 'callbook'
import { typeOf } from './assert'

// Overloads
interface Files {
  read(path: string): Promise<string>
  read(path: string, done: (error: Error | null, text: string) => void): void
}
const files = mock<Files>()
files.read.when('a').resolves('text')
files.read.when('a', expect.any(Function)).callsBack([null, 'text'])
files.read.resolves('text').callsBack([null, 'text'])
files.read.does(async (path: string) => path)
// @ts-expect-error the callback form gives no promise
files.read.when('a', () => {}).resolves('text')
// @ts-expect-error the promise form's result
files.read.expects('a').resolves(1)
const asFiles: Files = files
typeOf(files.read('a')).is<Promise<string>>()

interface Eight {
  (a: 1): 'one'
  (a: 2): 'two'
  (a: 3): 'three'
  (a: 4): 'four'
  (a: 5): 'five'
  (a: 6): 'six'
  (a: 7): 'seven'
  (a: 8): 'eight'
}
stub<Eight>().when(1).returns('one').when(8).returns('eight')
// @ts-expect-error another overload's result
stub<Eight>().when(1).returns('two')

// Generics
interface Store {
  get<T extends { id: number }>(key: string, fallback: T): T
  parse<T>(text: string): Promise<T>
}
const store = mock<Store>()
store.get.when('a', { id: 1 }).returns({ id: 2 })
store.parse.resolves({ anything: true })
// @ts-expect-error a generic reads as its constraint
store.get.returns({ name: 'a' })
const asStore: Store = store
typeOf(store.get('a', { id: 1, name: 'a' }).name).is<string>()

// Optional methods
interface Hooks {
  name: string
  onDone?(id: number): void
}
mock<Hooks>().onDone.expects(1)
mock<Hooks>({ name: 'a', onDone: undefined })
// @ts-expect-error its arguments
mock<Hooks>().onDone.expects('1')
// @ts-expect-error data is no double
mock<Hooks>().name.returns('a')
// @ts-expect-error a member's type
mock<Hooks>('hooks', { name: 1 })
// @ts-expect-error a misspelt member
fake<Hooks>({ nmae: 'a' })

// Classes
class Gateway {
  #key = 'k'
  private retries = 1
  private constructor() {}
  charge(cents: number): string {
    return this.#key + cents * this.retries
  }
}
abstract class Repository {
  abstract find(id: number): string
}
const gateway = mock(Gateway)
const asGateway: Gateway = gateway
inOrder(gateway.charge.expects(1).returns('a'), fake(Repository, { find: (id) => `${id}` }).find.expects(1))
// @ts-expect-error a private member
void gateway.retries
// @ts-expect-error a member that the class lacks
mock(Gateway, { refund() {} })
// @ts-expect-error a rule is no expectation
inOrder(gateway.charge.when(1))

const sdk = { Gateway, Url: URL }
stub(sdk, 'Gateway').returns(gateway)
sdk.Url = stub(sdk, 'Url')
stub(sdk, 'Url').when('a').returns(new URL('a'))
// @ts-expect-error what new gives
stub(sdk, 'Url').returns(gateway)

// Recursive interfaces
interface TreeNode {
  parent: TreeNode
  children: TreeNode[]
  meta?: { load(): Promise<number> }
  adopt(child: TreeNode): TreeNode
}
const node = deepMock<TreeNode>('node', { parent: { adopt: (child) => child } })
node.parent.parent.adopt.when(partial({ parent: { parent: { children: [] } } })).returns(node)
node.adopt.when(node).returns(node.parent)
node.parent.meta.load.resolves(1)
const asNode: TreeNode = node
// @ts-expect-error deep down too
node.parent.parent.meta.load.resolves('1')
// @ts-expect-error a misspelt member
void node.parent.parnet

// Real types, with no cast
stub(fs, 'readFile').when('a', 'utf8').resolves('text').when('b', anyArgs).resolves(Buffer.from('bytes'))
// @ts-expect-error readFile gives no number
stub(fs, 'readFile').resolves(1)
const asFs: typeof fs = mock<typeof fs>()
globalThis.fetch = stub(globalThis, 'fetch').resolves(new Response('ok'))
spy(globalThis, 'fetch').expects('/a', partial({ method: 'POST' }))
const response = mock<ServerResponse>('response', { statusCode: 200 })
response.setHeader.expects('etag', '1').returns(response)
response.end.expects('done')
// @ts-expect-error a header's name
response.setHeader.expects(1, '1')
const asResponse: ServerResponse = response
const storage = fake<Storage>({ length: 0 })
storage.getItem.when('a').returns(null)
// @ts-expect-error an item's type
storage.getItem.returns(1)
stub(Storage.prototype, 'setItem').expects('a', 'b')
const asStorage: Storage = storage

export { asFiles, asFs, asGateway, asNode, asResponse, asStorage, asStore }

// The type may come from where the mock is going
interface Users {
  find(id: number): string
  save(name: string): void
}
declare function serve(users: Users): void
serve(fake({ find: (id) => `${id}` }))
serve(mock('users', { find: () => 'kim' }))
serve(fake())
// @ts-expect-error still checked
serve(fake({ find: () => 1 }))
fake({ count: (): number => 1 }).count.returns(2)

// Query builders
fake<{ where(column: string): unknown }>('query', {}, { chain: true })
// @ts-expect-error it is on or off
fake<{ where(column: string): unknown }>('query', {}, { chain: 'where' })

// Conversions that the class defines
declare class Money {
  toString(): string
  toJSON(): { cents: number }
}
mock(Money).toString.returns('$1')
mock(Money).toJSON.returns({ cents: 100 })
// @ts-expect-error its result
mock(Money).toString.returns(1)
