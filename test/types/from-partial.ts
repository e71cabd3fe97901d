import { fake, fromPartial, partial, stub } from 'callbook'
import { typeOf } from './assert'

interface Customer {
  id: string
  plan: 'free' | 'paid'
  address: { zip: string; city: string } | null
  cards: { last4: string; brand: string }[]
  joined: Date
  metadata: Record<string, { value: string; source: string }>
  extra: unknown
  log: { (text: string): void; level: string; name: string }
  greet(name: string): string
}
declare const api: {
  load(id: string): Promise<Customer>
  find(id: string): Customer | undefined
  list(): Customer[]
  save(customer: Customer): void
}

typeOf(fromPartial<Customer>({})).is<Customer>()
stub(api, 'load').resolves(fromPartial({ id: 'cus_1', plan: 'paid', address: { zip: '1' } }))
stub(api, 'load')
  .when('a')
  .resolves(fromPartial({ cards: [{ last4: '4242' }], metadata: { a: { value: '1' } } }))
stub(api, 'load').mockResolvedValue(fromPartial({ address: null, joined: new Date(), extra: 1 }))
stub(api, 'load').does(async (id) => fromPartial({ id }))
stub(api, 'find').returns(fromPartial({ greet: (name) => name.trim(), log: { level: 'info' } }))
stub(api, 'list')
  .returns(fromPartial([{ id: 'a' }]))
  .returns([fromPartial({ id: 'a' })])
api.save(fromPartial({ greet: stub(), id: undefined }))
fake<typeof api>({ find: (id) => fromPartial({ id }) })
stub().returns(fromPartial({ anything: 1 }))

// @ts-expect-error a misspelt field
stub(api, 'load').resolves(fromPartial({ di: 'cus_1' }))
// @ts-expect-error beside a right one
stub(api, 'find').returns(fromPartial({ id: 'a', paln: 'paid' }))
// @ts-expect-error deep down
api.save(fromPartial({ cards: [{ last4: '4242', brnad: 'visa' }] }))
// @ts-expect-error in an implementation
stub(api, 'load').does(async (id) => fromPartial({ id, paln: 'paid' }))
// @ts-expect-error a field's type
api.save(fromPartial({ address: { zip: 1 } }))
// @ts-expect-error a date is whole or absent
api.save(fromPartial({ joined: {} }))
// @ts-expect-error a method's result
api.save(fromPartial({ greet: () => 1 }))
// @ts-expect-error it is data, not a pattern
api.save(fromPartial({ address: partial({ zip: '1' }) }))
