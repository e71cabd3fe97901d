import { clip, paragraphs } from '../../report/text'
import { codingsOf, decompressIfPossible } from '../compression'
import type { SentRequest } from '../network/wire'
import { placeholder } from './secrets/placeholder'
import { placeholderIn } from './secrets/secrets'

/** Why a request must not go to a real server: the code took a placeholder from a replay for the secret itself. */
export function placeholderObjection(
  { method, url, headers, body }: SentRequest,
  hide: (text: string) => string,
): string | undefined {
  const parts: [where: string, bytes: string][] = [
    ['URL', url.href],
    ...headers.map(([name, value]): [string, string] => [`${name.toLowerCase()} header`, value]),
    ['body', decompressIfPossible(body, codingsOf(headers)).toString('latin1')],
  ]
  for (const [where, bytes] of parts) {
    const name = placeholderIn(bytes)
    if (!name) continue
    return paragraphs(
      `${method} ${clip(hide(url.href), 200)} was not sent: its ${where} has the placeholder ${placeholder(name)}, ` +
        'which a replayed response gave in place of a secret.',
      "Run once with { mode: 'record' }, so that the code gets the real secret. " +
        `Or give the replay a value for it, with { redact: { '${name}': … } }.`,
    )
  }
  return undefined
}
