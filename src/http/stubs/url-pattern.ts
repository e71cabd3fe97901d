import { tagOf } from '../../host/values'
import { misuse } from '../../report/errors'
import { print } from '../../report/print'
import { isRegExp } from '../hosts'
import { isUrl } from '../network/realm'
import { grouped, urlDecoded } from '../network/wire'

export interface UrlPattern {
  /** As it was written. */
  readonly text: string
  /** The query that stood in it. */
  readonly query: Record<string, string | string[]>
  /** The parameters of a URL that matches. */
  match(url: URL): Record<string, string> | undefined
  /** The pattern with this URL's own segments in place of its parameters, to compare the two. */
  filledFrom(url: URL): string
}

export function urlPattern(given: string | URL | RegExp): UrlPattern {
  if (isRegExp(given)) return fromRegExp(given)
  const text = tagOf(given) === 'URL' ? String(given) : given
  if (typeof text !== 'string' || !/^https?:\/\//i.test(text) || !isUrl(text)) {
    throw misuse(
      `stubRequest(): the URL must start with http:// or https:// and name a host, but it is ${print(given)}.\n` +
        'To match a path on any host, give a RegExp.',
    )
  }
  const { origin, pathname, searchParams } = new URL(text)
  const segments = pathname.split('/').map((segment) => {
    const [, name, rest] = /^(?::([A-Za-z_]\w*))?(.*)$/.exec(segment)!
    return { name, rest: urlDecoded(rest!), written: segment }
  })
  const fit = ({ name, rest }: (typeof segments)[number], part = ''): boolean =>
    name ? part.length > rest.length && part.endsWith(rest) : part === rest

  return {
    text,
    query: grouped(searchParams),
    match(url) {
      const parts = url.pathname.split('/').map(urlDecoded)
      if (url.origin !== origin || parts.length !== segments.length) return undefined
      if (!segments.every((segment, at) => fit(segment, parts[at]))) return undefined
      return Object.fromEntries(
        segments.flatMap(({ name, rest }, at) =>
          name ? [[name, parts[at]!.slice(0, parts[at]!.length - rest.length)]] : [],
        ),
      )
    },
    filledFrom(url) {
      const parts = url.pathname.split('/')
      return (
        origin +
        segments
          .map((segment, at) =>
            fit(segment, urlDecoded(parts[at] ?? '')) ? (parts[at] ?? '') : segment.written,
          )
          .join('/')
      )
    },
  }
}

/** The query is optional, so that `/\/users$/` also matches `/users?page=2`, as a URL would. */
function fromRegExp(given: RegExp): UrlPattern {
  const regExp = new RegExp(given.source, given.flags.replace(/[gy]/g, ''))
  return {
    text: String(given),
    query: {},
    match({ origin, pathname, search }) {
      const found = regExp.exec(origin + pathname) ?? regExp.exec(origin + pathname + search)
      const groups = Object.entries(found?.groups ?? {}).filter(([, value]) => value !== undefined)
      return found ? Object.fromEntries(groups.map(([name, value]) => [name, urlDecoded(value)])) : undefined
    },
    filledFrom: () => String(given),
  }
}
