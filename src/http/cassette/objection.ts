// A replayed response has a placeholder where the server sent a secret. The code under test cannot know that, and may
// send it on to a real server. These are the messages for such a request.
import { lines, paragraphs } from '../../report/text'
import { unpackedBody } from '../compression'
import { describeRequest, type Hide } from '../hiding'
import type { SentRequest } from '../network/wire'
import { placeholder } from './secrets/placeholder'
import { placeholderIn } from './secrets/secrets'

/** Why a request must not go to a real server, if it must not. */
export function placeholderObjection(request: SentRequest, hide: Hide): string | undefined {
  const found = findPlaceholder(request)
  return (
    found &&
    paragraphs(
      `${describeRequest(request.method, request.url.href, hide)} was not sent: ${found.sentence}`,
      `Run once with { mode: 'record' }, so that the code gets the real secret. Or ${found.remedy}`,
    )
  )
}

/** The same for a request that is sent all the same. */
export function placeholderWarning(request: SentRequest, hide: Hide): string | undefined {
  const found = findPlaceholder(request)
  return (
    found &&
    lines(
      `${describeRequest(request.method, request.url.href, hide)} goes to a server on this machine, and ${found.sentence}`,
      `To send something else, and end this warning, ${found.remedy}`,
    )
  )
}

function findPlaceholder({
  url,
  headers,
  body,
}: SentRequest): { sentence: string; remedy: string } | undefined {
  const parts: [where: string, bytes: string][] = [
    ['URL', url.href],
    ...headers.map(([name, value]): [string, string] => [`${name.toLowerCase()} header`, value]),
    ['body', unpackedBody({ headers, body }).toString('latin1')],
  ]
  for (const [where, bytes] of parts) {
    const name = placeholderIn(bytes)
    if (!name) continue
    return {
      sentence: `its ${where} has the placeholder ${placeholder(name)}, which a replayed response gave in place of a secret.`,
      remedy: `give the replay a value for it, with { redact: { '${name}': … } }.`,
    }
  }
  return undefined
}
