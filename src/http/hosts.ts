import { tagOf } from '../host/values'
import { misuse } from '../report/errors'
import { print } from '../report/print'
import { isUrl } from './network/realm'
import { portOf } from './network/wire'

/** A host name (`api.example.com`), a host with its port (`localhost:5432`), or a pattern for host names. */
export type HostPattern = string | RegExp

/** Whether a host name, as `URL` spells it, is this machine. */
export function isLoopback(hostname: string): boolean {
  return /^(127(\.\d+){3}|0\.0\.0\.0|\[::1?\]|\[::ffff:7f[\da-f]{2}:[\da-f]+\]|(.+\.)?localhost\.?)$/i.test(
    hostname,
  )
}

export const allowsLoopback = (url: URL): boolean => isLoopback(url.hostname)

/** Where a request goes if no stub takes it. */
export type Fate = 'cassette' | 'network' | 'blocked'

export function fateOf(url: URL, allows = allowsLoopback, cassette?: { loopback: boolean }): Fate {
  if (cassette && (allowsLoopback(url) ? cassette.loopback : !allows(url))) return 'cassette'
  return allows(url) ? 'network' : 'blocked'
}

/** Turns an `allow` list into a test of URLs. */
export function allowing(patterns: readonly HostPattern[]): (url: URL) => boolean {
  const tests = patterns.map(hostTest)
  return (url) => tests.some((test) => test(url))
}

function hostTest(pattern: HostPattern): (url: URL) => boolean {
  if (isRegExp(pattern)) return (url) => url.hostname.search(pattern) >= 0
  const isBareIPv6 = /^[\da-f]*:[\da-f]*:[\da-f:.]*$/i.test(pattern)
  const host = isBareIPv6 ? `[${pattern}]` : pattern
  if (typeof host !== 'string' || /[/*?#@]/.test(host) || !isUrl(`http://${host}`)) {
    throw misuse(
      `blockNetwork(): ${print(pattern)} in "allow" is not a host. ` +
        `Give a name ('api.example.com'), a name with a port ('localhost:8080') or a RegExp.`,
    )
  }
  const { hostname } = new URL(`http://${host}`)
  const port = /:(\d+)$/.exec(host)?.[1]
  return (url) => url.hostname === hostname && (port === undefined || port === portOf(url))
}

export function isRegExp(value: unknown): value is RegExp {
  return tagOf(value) === 'RegExp'
}
