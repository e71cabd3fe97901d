import { calls, everyFault, mock, resolved, type FaultRun, type Step } from 'callbook'
import { bookTrip, bookTripForgetfully, type BookTrip, type Payments, type Supplier } from './booking'

const done = (step: Step) => calls(resolved(step)).length

/** Whatever fails, the customer has either paid for a whole trip, or has paid nothing and holds nothing. */
const allOrNothing = (book: BookTrip) => async (run: FaultRun) => {
  const payments = mock<Payments>('payments')
  const flights = mock<Supplier>('flights')
  const hotels = mock<Supplier>('hotels')
  payments.charge.resolves('pay_1')
  payments.refund.when('pay_1').resolves()
  flights.book.resolves('flight_1')
  flights.cancel.when('flight_1').resolves()
  hotels.book.resolves('room_1')
  run.breaks(payments, flights, hotels)

  await book({ payments, flights, hotels }, 'Lisbon', 900).catch(() => {})

  const each = run.faults.length === 0 ? 1 : 0
  expect({
    paid: done(payments.charge) - done(payments.refund),
    flights: done(flights.book) - done(flights.cancel),
    rooms: done(hotels.book),
  }).toEqual({ paid: each, flights: each, rooms: each })
}

test('the sound booking survives the failure of any call', async () => {
  expect(await everyFault(allOrNothing(bookTrip))).toEqual({ runs: 4 })
})

test('it also survives a refund or a cancellation that fails on top', async () => {
  expect(await everyFault(allOrNothing(bookTrip), { depth: 2 })).toEqual({ runs: 7 })
})

test('everyFault finds the forgotten refund', async () => {
  const search = everyFault(allOrNothing(bookTripForgetfully))

  await expect(search).rejects.toThrow('the scenario fails when hotels.book("Lisbon") rejects.')
  await expect(search).rejects.toThrow('Runs that passed went on to call payments.refund')
})
