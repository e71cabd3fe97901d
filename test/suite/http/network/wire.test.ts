import { lineOf, originOf } from '../../../../src/http/network/wire'

// Plain function calls: none of these URLs is requested.
test.each([
  ['get', 'api.example', '/a?b', 'http://api.example:8080/a?b'],
  ['GET', '::1', '//a', 'http://[::1]:8080//a'],
  ['GET', '[::1]', '/', 'http://[::1]:8080/'],
  ['GET', 'fe80::1%eth0', '/', 'http://[fe80::1]:8080/'],
  ['OPTIONS', 'api.example', '*', 'http://api.example:8080/*'],
  ['GET', 'proxy.example', 'https://api.example/a', 'https://api.example/a'],
  ['CONNECT', 'proxy.example', 'api.example:443', 'https://api.example/'],
  ['CONNECT', 'proxy.example', '[::1]:5432', 'http://[::1]:5432/'],
])('%s to %s for %s asks for %s', (method, host, target, href) => {
  const line = lineOf(method, originOf('http:', host, 8080), target)
  expect([line.method, line.url.href]).toEqual([method.toUpperCase(), href])
})
