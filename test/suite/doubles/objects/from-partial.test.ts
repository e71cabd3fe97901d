import { fromPartial, stub } from 'callbook'

interface Customer {
  id: string
  email: string
  address: { zip: string; city: string }
  cards: { last4: string; brand: string }[]
}

test('it is plain data, whose other members are undefined at any depth', () => {
  const customer = fromPartial<Customer>({ id: 'cus_1', address: { zip: '1' }, cards: [{ last4: '4242' }] })

  expect(customer).toStrictEqual({ id: 'cus_1', address: { zip: '1' }, cards: [{ last4: '4242' }] })
  expect([customer.email, customer.address.city, customer.cards[0].brand]).toEqual([
    undefined,
    undefined,
    undefined,
  ])
})

test('it is an answer like any other, for a list too', async () => {
  const list = stub<() => Promise<Customer[]>>().resolves(fromPartial([{ id: 'cus_1' }]))

  expect(await list()).toStrictEqual([{ id: 'cus_1' }])
})

test.each([
  [undefined, 'undefined'],
  [null, 'null'],
  ['cus_1', '"cus_1"'],
])('%s is refused', (value, printed) => {
  expect(() => fromPartial(value)).toThrow(
    `fromPartial(): the argument must be an object or an array, but it is ${printed}.`,
  )
})
