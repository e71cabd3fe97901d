import { isPlainObject } from '../../host/values'
import { defineSetting } from '../../scope/settings'

// The main entry loads this file for `configure`, so it must import nothing else of `callbook/http`.

/** Options of `useCassette`. */
export interface CassetteOptions {
  /** Default: `'once'`, which records if the file is missing, except when `CI` is set. */
  mode?: 'once' | 'replay' | 'record' | 'append'
  /** The folder, relative to the test file. Default: `'__cassettes__'`. */
  dir?: string
  /** Secrets to keep out of the file, by name. One that is `undefined` matches whatever the code sends instead. */
  redact?: Record<string, string | undefined>
  /** Names of headers, query keys, form fields and JSON fields whose values are kept out of the file, and out of matching. */
  redactFields?: readonly string[]
  /** Names of query keys, form fields and JSON fields that are left out of matching, such as a timestamp. */
  ignoreFields?: readonly string[]
  /** What a request must share with an entry. Default: `['method', 'url', 'body']`. */
  matchOn?: readonly ('method' | 'url' | 'origin' | 'path' | 'query' | 'body' | `header:${string}`)[]
  /** Records requests to this machine too. Default: `false`. */
  loopback?: boolean
}

export const CASSETTES = defineSetting<CassetteOptions>(
  'cassettes',
  ['an object of useCassette() options', isPlainObject],
  (soFar, options) => ({ ...soFar, ...options }),
)
