import fs from 'node:fs'
import { dirname, join } from 'node:path'
import { anyArgs, replace, spy, stubEnv } from 'callbook'
import { LIMITS, loadConfig, pageRequest } from './configuration'

test('the client follows a constant and the environment', () => {
  replace(LIMITS, 'pageSize', 2)
  stubEnv({ API_VERSION: 'v2', API_TOKEN: 'secret' })

  expect(pageRequest(3)).toEqual({
    path: '/v2/users?offset=6&limit=2',
    headers: { authorization: 'Bearer secret' },
  })
})

test('without a token it sends no header', () => {
  stubEnv({ API_VERSION: undefined, API_TOKEN: undefined })

  expect(pageRequest(0)).toEqual({ path: '/v1/users?offset=0&limit=100', headers: {} })
})

test('one file is faked, and the rest are real', () => {
  const defaults = join(dirname(expect.getState().testPath!), 'defaults.json')
  spy(fs, 'readFileSync').when('/etc/shop.json', anyArgs).returns('{ "port": 8080 }')

  expect(loadConfig(defaults, '/etc/shop.json')).toEqual({ port: 8080, logLevel: 'info' })
})
