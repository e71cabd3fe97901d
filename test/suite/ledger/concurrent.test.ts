import { stub } from 'callbook'

describe('a call that shared work makes for a concurrent test', () => {
  const shared = stub('shared')
  const unused = stub('unused')
  const api = { send() {} }
  const requests: (() => void)[] = []
  // Started in the body, since Jest 29 starts concurrent tests before any beforeAll of their describe.
  const server = setInterval(() => requests.splice(0).forEach((handle) => handle()), 1)
  afterAll(() => clearInterval(server))
  const request = (work: () => void) => new Promise((resolve) => requests.push(() => resolve(work())))

  test.concurrent('is not taken for no call, on a shared double', async () => {
    await request(shared)
    expect(() => expect(shared).not.toHaveBeenCalled()).toThrow('cannot be traced to one concurrent test')
    expect(unused).not.toHaveBeenCalled()
  })

  test.concurrent("is not taken for no call, on the test's own stub", async () => {
    stub(api, 'send')
    await request(() => api.send())
    expect(() => expect(api.send).not.toHaveBeenCalled()).toThrow('cannot be traced to one concurrent test')
  })
})
