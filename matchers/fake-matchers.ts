/** The matchers that read transactions, events and jobs. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type, @typescript-eslint/no-unused-vars
export interface FakeMatchers<R> {}

export const fakeMatchers = {}
