export interface Payments {
  charge(amount: number): Promise<string>
  refund(paymentId: string): Promise<void>
}

export interface Supplier {
  book(city: string): Promise<string>
  cancel(bookingId: string): Promise<void>
}

export interface Services {
  payments: Payments
  flights: Supplier
  hotels: Supplier
}

export type BookTrip = (services: Services, city: string, price: number) => Promise<void>

/** Books the whole trip, or takes back each step that was done. */
export const bookTrip: BookTrip = async ({ payments, flights, hotels }, city, price) => {
  const undo: (() => Promise<void>)[] = []
  try {
    const payment = await payments.charge(price)
    undo.push(() => payments.refund(payment))
    const flight = await flights.book(city)
    undo.push(() => flights.cancel(flight))
    await hotels.book(city)
  } catch (error) {
    // Each step gets a second try, and one that fails for good stops no other.
    await Promise.allSettled(undo.reverse().map((step) => step().catch(step)))
    throw error
  }
}

/** Looks careful, and passes the tests that most people would write. When the hotel is full, it keeps the money. */
export const bookTripForgetfully: BookTrip = async ({ payments, flights, hotels }, city, price) => {
  const payment = await payments.charge(price)
  const flight = await flights.book(city).catch(async (error) => {
    await payments.refund(payment)
    throw error
  })
  await hotels.book(city).catch(async (error) => {
    await flights.cancel(flight)
    throw error
  })
}
