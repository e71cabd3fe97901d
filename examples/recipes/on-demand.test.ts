import { call, deepMock, spy, stub } from 'callbook'

interface Api {
  getUser(id: number): Promise<string>
  listTeams(): Promise<string>
}

/** Like an RPC client: it has no methods until one is asked for. */
const api = new Proxy({} as Api, {
  get: (own, name) => Reflect.get(own, name) ?? (async () => `remote ${String(name)}`),
})

test('a method that is made on demand is stubbed or spied by its name', async () => {
  stub(api, 'getUser').when(7).resolves('Kim')
  spy(api, 'listTeams')

  expect([await api.getUser(7), await api.listTeams()]).toEqual(['Kim', 'remote listTeams'])
  expect([call(api.getUser, 7), api.listTeams]).toHaveBeenCalledInOrder()
})

test('the next test has the real one', async () => {
  expect(await api.getUser(7)).toBe('remote getUser')
})

test('deepMock stands in for a whole client of that kind', async () => {
  const client = deepMock<{ v2: { admin: Api } }>('client')
  client.v2.admin.getUser.expects(7).resolves('Kim')

  expect(await client.v2.admin.getUser(7)).toBe('Kim')
})
