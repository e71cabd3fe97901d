import { classNameOf, isObject, isPlainObject, isPrototype, mockObjects, tagOf } from '../host/values'
import { here } from '../report/site'
import { variableAt, type Spelling } from './source-name'

/** Call it close to the public function: capturing a location costs more for each of our frames above it. */
export function spellingOf(target: unknown, form: 'member' | 'value' | 'whole'): Spelling {
  return { form, site: isObject(target) && prefixOf(target) === undefined ? here(1) : undefined }
}

/** Names a member as `Sms.send` or `User#save`. The work is done when the name is first needed. */
export function memberName(target: object, key: PropertyKey, spelling: Spelling): () => string {
  const member = typeof key === 'symbol' ? `[${key.description}]` : String(key)
  let name: string | undefined
  return () => {
    if (name !== undefined) return name
    const prefix = prefixOf(target) ?? variableAt(member, spelling)?.concat('.') ?? ''
    return (name = prefix + member)
  }
}

const GLOBALS = new Map<unknown, string>([
  [globalThis, ''],
  [globalThis.process, 'process.'],
])

function prefixOf(target: object): string | undefined {
  if (GLOBALS.has(target)) return GLOBALS.get(target)
  const mockName = mockObjects.get(target)?.name
  if (mockName) return `${mockName}.`
  if (typeof target === 'function')
    return target.name ? `${target.name === 'ClockDate' ? 'Date' : target.name}.` : undefined
  if (isPrototype(target)) return `${target.constructor.name}#`
  if (!isPlainObject(target)) {
    const className = classNameOf(target)
    // The runners put a console of their own in place, at a time of their choosing.
    if (target === globalThis.console) return 'console.'
    return className && className !== 'Object' ? `${className}#` : undefined
  }
  const tag = tagOf(target)
  return tag === 'Object' || tag === 'Module' ? undefined : `${tag}.`
}
