// The wording for a request that is not sent.
import { paragraphs } from '../report/text'
import { describeRequest, type Hide } from './hiding'
import { authorityOf, type RequestLine } from './network/wire'

function describe({ method, url }: RequestLine, hide: Hide): string {
  return describeRequest(method, method === 'CONNECT' ? authorityOf(url) : url.href, hide)
}

const howToAllow = ({ url }: RequestLine): string =>
  `To let it through, add '${url.host}' to blockNetwork({ allow }).`

const PREFLIGHT =
  'This may be the CORS preflight that a DOM sends ahead of a request to another origin.\n' +
  "Stub it with stubRequest('OPTIONS', url).replies(204, '', { headers }), and give both stubs access-control-allow-* headers."

export function notAllowed(
  line: RequestLine,
  nearMiss: string | undefined,
  hasCassette: boolean,
  hide: Hide,
): string {
  return paragraphs(
    `${describe(line, hide)} was blocked: no stub answers it, and its host is not allowed.`,
    nearMiss ?? 'Answer it with stubRequest() or useCassette().',
    line.method === 'OPTIONS' && 'XMLHttpRequest' in globalThis && PREFLIGHT,
    hasCassette && 'The cassette leaves loopback requests alone unless it has { loopback: true }.',
    howToAllow(line),
  )
}

/** For a request that only the backstop saw. `taker` is the stub or cassette that would have had it. */
export function outOfReach(line: RequestLine, taker: string | false, hide: Hide): string {
  const cause = taker
    ? `it is for ${taker}, but came by a way that cannot be answered`
    : 'its host is not allowed'
  return paragraphs(
    `${describe(line, hide)} was blocked: ${cause}.`,
    line.method === 'CONNECT'
      ? 'It asks a proxy for a tunnel, which no stub or cassette can answer.'
      : 'It was written straight to a socket, or sent by a copy of undici that is bundled or was loaded late.\n' +
          "To stub it, have the client use fetch, node:http or undici's global dispatcher.",
    !taker && howToAllow(line),
  )
}
