import { deepMock, spy, stub } from 'callbook'
import { isJest } from '../support'

describe('what a before hook returns', () => {
  const ran: string[] = []
  const cache = { flush: () => void ran.push('flush'), warm: () => void ran.push('warm') }
  afterAll(() => expect(ran).toEqual(isJest ? [] : ['teardown']))

  describe('is not called as a teardown if it is ours', () => {
    beforeAll(() => spy(cache, 'warm') as never)
    beforeEach(() => spy(cache, 'flush') as never)
    beforeEach(async () => stub('later').does(() => ran.push('later')) as never)
    beforeEach(() => deepMock<any>('client').users as never)
    beforeEach(() => (() => void ran.push('teardown')) as never)

    test("but a function of the user's own is", () => expect(ran).toEqual([]))
  })
})
