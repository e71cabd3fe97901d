// Which requests a stub is for, and how near another one comes.
import { equals } from '../../arguments/equality'
import { partialOf } from '../../arguments/matchers'
import type { Matcher } from '../../arguments/types'
import { describeDifference, likeness } from '../../arguments/difference'
import type { Report } from '../../report/errors'
import { ANYTHING, checkOptions, checkValue, type OptionRule } from '../../report/options'
import { here, locate } from '../../report/site'
import { lines } from '../../report/text'
import { isAsymmetric, isPlainObject, tagOf, type Fields } from '../../host/values'
import { isForm } from '../body'
import { hiddenApart, type Hide } from '../hiding'
import type { StubbedRequest } from './request'
import { urlPattern } from './url-pattern'
import { webKindOf } from './web-body'
import { bytesOf, grouped, type RequestLine } from '../network/wire'

/** `undefined` means that it must be absent. */
type Value = string | number | boolean | undefined | Matcher<string>

/** What a request must have beyond its method and URL. Whatever is not listed is ignored. */
export interface RequestConditions {
  query?: Record<string, Value | readonly Value[] | Matcher<string[]>>
  headers?: Record<string, Value>
  /** An object is matched by the fields it lists, at every depth. Text and bytes must be equal. */
  body?: unknown
}

export interface RequestPattern {
  /** Such as `GET https://api.example.com/users/:id`. */
  readonly name: string
  /** The URL's parameters, if the method and URL match. */
  paramsOf(line: RequestLine): Record<string, string> | undefined
  /** Whether the conditions hold. */
  accepts(request: StubbedRequest, bytes: Buffer): boolean
  likeness(line: RequestLine, request?: StubbedRequest): number
  explain(line: RequestLine, request: StubbedRequest | undefined, hide: Hide): Report
}

const METHOD: OptionRule = [
  "a method such as 'GET'",
  (value) => typeof value === 'string' && /^[a-z-]+$/i.test(value),
]

const isValue = (value: unknown): boolean =>
  ['string', 'number', 'boolean', 'undefined'].includes(typeof value) || isAsymmetric(value)

const VALUES: OptionRule = [
  'an object of strings, numbers or matchers',
  (value) => isPlainObject(value) && !isAsymmetric(value) && Object.values(value).flat().every(isValue),
]

export function requestPattern(
  given: string,
  target: string | URL | RegExp,
  conditions?: RequestConditions,
): RequestPattern {
  checkValue('stubRequest()', 'the first argument', given, METHOD)
  checkOptions('stubRequest()', conditions, { query: VALUES, headers: VALUES, body: ANYTHING })
  const method = given.toUpperCase()
  const url = urlPattern(target)
  const name = `${method} ${url.text}`
  const site = here()

  const query = asFormValues({ ...url.query, ...conditions?.query })
  const headers = Object.fromEntries(
    Object.entries(asFormValues(conditions?.headers ?? {}) as Fields).map(([key, value]) => [
      key.toLowerCase(),
      value,
    ]),
  )
  const body = asSent(conditions?.body)
  const exactBytes = typeof body === 'string' ? Buffer.from(body) : bytesOf(body)

  const wantedOf = (request: StubbedRequest): Fields => {
    if (body === undefined) return { query, headers }
    return {
      query,
      headers,
      body: isForm(request.headers['content-type'] ?? '')
        ? asFormValues(bracketed(body, request.body))
        : body,
    }
  }

  const compare = (line: RequestLine, request?: StubbedRequest): { actual: Fields; expected: Fields } => {
    const path = line.url.origin + line.url.pathname
    const actual = { method: line.method, url: path }
    const expected = { method, url: url.match(line.url) ? path : url.filledFrom(line.url) }
    if (!request) return { actual, expected }
    const wanted = wantedOf(request)
    return {
      actual: { ...actual, ...(listedIn(wanted, request) as Fields) },
      expected: { ...expected, ...wanted },
    }
  }

  return {
    name,
    paramsOf: (line) => (line.method === method ? url.match(line.url) : undefined),
    accepts: (request, bytes) =>
      equals(request, partialOf(exactBytes?.equals(bytes) ? { query, headers } : wantedOf(request))),
    likeness(line, request) {
      const { actual, expected } = compare(line, request)
      // A stub for the same URL is nearer than any for another.
      return likeness(actual, expected) + Number(actual.url === expected.url)
    },
    explain(line, request, hide) {
      const { actual, expected } = hiddenApart(compare(line, request), hide)
      const location = locate(site)
      const message = lines(
        `The nearest stub is ${name}`,
        location && `Declared at ${location}`,
        `The request differs${describeDifference(actual, partialOf(expected))}.`,
      )
      return { message, actual, expected }
    },
  }
}

/** A body as it reads once it has been sent and parsed. A file in a form is known by its name. */
function asSent(value: unknown): unknown {
  const kind = webKindOf(value)
  if (tagOf(value) === 'Date') return (value as Date).toJSON()
  if (kind === 'blob' && 'name' in (value as Blob)) return { filename: (value as File).name }
  if (kind === 'query' || kind === 'form') return asSent(grouped(value as URLSearchParams))
  if (Array.isArray(value)) return value.map(asSent)
  if (!isPlainObject(value) || isAsymmetric(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, asSent(member)]))
}

/** A form is flat, so SDKs such as Stripe's send nested data as `metadata[plan]`. Spells `wanted` as this form does. */
function bracketed(wanted: unknown, form: unknown): unknown {
  if (!isPlainObject(wanted) || isAsymmetric(wanted)) return wanted
  const names = Object.keys(Object(form))
  const spell = (name: string, value: unknown): [string, unknown][] => {
    if (Array.isArray(value) && names.includes(`${name}[]`)) return [[`${name}[]`, value]]
    const isNested = Array.isArray(value) || (isPlainObject(value) && !isAsymmetric(value))
    if (!isNested || !names.some((other) => other.startsWith(`${name}[`))) return [[name, value]]
    return Object.entries(value).flatMap(([key, member]) => spell(`${name}[${key}]`, member))
  }
  return Object.fromEntries(Object.entries(wanted).flatMap(([name, value]) => spell(name, value)))
}

/** A query or form has only text, and cannot tell a list of one from a single value. */
function asFormValues(value: unknown): unknown {
  if (typeof value === 'number' || typeof value === 'boolean') return String(value)
  if (Array.isArray(value)) return value.length > 1 ? value.map(asFormValues) : asFormValues(value[0])
  if (!isPlainObject(value) || isAsymmetric(value)) return value
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, asFormValues(member)]))
}

/** The parts of `actual` that `wanted` lists. */
function listedIn(wanted: unknown, actual: unknown): unknown {
  if (!isPlainObject(wanted) || isAsymmetric(wanted) || !isPlainObject(actual)) return actual
  return Object.fromEntries(Object.keys(wanted).map((key) => [key, listedIn(wanted[key], actual[key])]))
}
