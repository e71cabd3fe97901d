import { unpackedBody } from '../../compression'
import type { HeaderList, RequestHead } from '../../network/wire'
import { blankCredentials, credentialsIn, isDistinctive } from './credentials'
import { blankFields, fieldNames, fieldSecretName, valuesOfFields, type FieldNames } from './field-values'
import { isCredentialHeader } from './names'
import { placeholder } from './placeholder'
import { secretsOf, type Secret, type Secrets } from './secrets'

/** All that one cassette keeps out of its file and its messages: what is listed, and what it learns as requests go by. */
export class Redaction {
  /** The values of `redact`. */
  readonly listed: Secrets
  private readonly fields: FieldNames
  readonly hasFields: boolean
  private readonly named: readonly Secret[]
  /** Names by value. */
  private readonly learnt = new Map<string, string>()
  private searches: { learnt: Secrets; all: Secrets } | undefined

  constructor(secrets: readonly Secret[], fields: readonly string[]) {
    this.named = secrets
    this.listed = secretsOf(secrets)
    this.fields = fieldNames(fields)
    this.hasFields = fields.length > 0
  }

  get isEmpty(): boolean {
    return this.listed.isEmpty && !this.hasFields && !this.learnt.size
  }

  /** Learns from a request, whoever answers it. One that is passed on as a stream has no body yet. */
  readonly notice = ({ url, headers, body }: RequestHead & { body?: Buffer }): void => {
    this.learnCredentials(headers)
    if (!this.hasFields) return
    this.learnFields(url.href)
    if (body) this.learnFields(unpackedBody({ headers, body }).toString('latin1'))
  }

  learnCredentials(headers: HeaderList): void {
    for (const secret of credentialsIn(headers)) this.learn(secret)
    for (const [name, value] of headers) {
      if (this.hidesField(name) && isDistinctive(value))
        this.learn([fieldSecretName(name.toLowerCase()), value])
    }
  }

  /** The value of a listed field may turn up elsewhere without its name, as in a path. */
  learnFields(bytes: string): void {
    for (const { field, value } of valuesOfFields(bytes, this.fields)) {
      if (isDistinctive(value)) this.learn([fieldSecretName(field), value])
    }
  }

  hidesField(key: string): boolean {
    return this.fields.includes(key)
  }

  /** Blanks credentials, and the headers that are listed as fields. */
  readonly blankHeaders = (headers: HeaderList): HeaderList =>
    blankCredentials(headers).map(([name, value]) => {
      const isListed = value && this.hidesField(name) && !isCredentialHeader(name)
      return [name, isListed ? placeholder(fieldSecretName(name.toLowerCase())) : value]
    })

  /** Whether the text has a secret that was not listed. */
  hasLearnt(bytes: string): boolean {
    return this.current().learnt.hide(bytes) !== bytes
  }

  readonly hide = (bytes: string): string => blankFields(this.current().all.hide(bytes), this.fields)

  private current(): { learnt: Secrets; all: Secrets } {
    if (this.searches) return this.searches
    const learnt = [...this.learnt].map(([value, name]): Secret => [name, value])
    return (this.searches = { learnt: secretsOf(learnt), all: secretsOf([...this.named, ...learnt]) })
  }

  private learn([name, value]: Secret): void {
    if (this.learnt.has(value)) return
    this.learnt.set(value, name)
    this.searches = undefined
  }
}
