import { mock } from 'callbook'

describe('a violation swallowed in afterAll [the file fails: caught by the code under test]', () => {
  const gateway = mock<{ charge(): void }>('gateway')
  afterAll(() => (async () => gateway.charge())().catch(() => {}))
  test('is no fault of the test', () => expect(gateway.charge).not.toHaveBeenCalled())
})
