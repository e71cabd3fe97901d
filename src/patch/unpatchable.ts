import { host } from '../host/host'
import { messageOf, misuse } from '../report/errors'
import { findDescriptor, isReference, tagOf, type Fields } from '../host/values'

/** The error for a property that refused a patch: the cause, and a way that works. */
export function unpatchable(
  verb: string,
  name: string,
  target: object,
  key: PropertyKey,
  cause?: unknown,
): Error {
  // A refusal of our own has said it all.
  if ((cause as Error | undefined)?.name === 'CallbookError') return cause as Error
  return misuse(`Cannot ${verb} ${name}: ${explain(target, key, cause)}`)
}

function explain(target: object, key: PropertyKey, cause: unknown): string {
  const descriptor = Object.getOwnPropertyDescriptor(target, key)
  const tag = tagOf(target)
  const isCompiledModule = findDescriptor(target, '__esModule')?.value === true
  const moduleMock = `with ${host.runner?.moduleMock ?? "your runner's module mock"}, and answer for the function with mocked(fn)`
  if (isImportedCopy(target, key)) {
    return (
      "import * as gives a read-only copy of the module's exports.\n" +
      `Patch the default import instead, as in import fs from 'node:fs'. Or mock the module ${moduleMock}.`
    )
  }
  if (tag === 'Module' || isCompiledModule) {
    const what = isCompiledModule
      ? 'the compiler made this module export read-only'
      : 'an ES module namespace is read-only'
    return (
      `${what}.\nMock the module ${moduleMock}.\n` +
      "For a Node built-in, patch its default export instead: import fs from 'node:fs'."
    )
  }
  if (tag === 'Location' || (key === 'location' && 'history' in (target as Fields))) {
    return (
      'the DOM lets nobody redefine location.\n' +
      "Change the URL with history.pushState({}, '', url), or navigate through a function of your own and stub that."
    )
  }
  if (tag === 'Storage')
    return 'a Storage keeps whatever is assigned to it as an item.\nPatch Storage.prototype instead.'
  const wayOut =
    'Pass the code a copy ({ ...object }) or a mock() instead, or patch its prototype if the member is inherited.'
  if (Object.isFrozen(target)) return `the object is frozen.\n${wayOut}`
  if (!descriptor && !Object.isExtensible(target)) return `the object is sealed or not extensible.\n${wayOut}`
  if (descriptor?.configurable === false) return `the property is not configurable.\n${wayOut}`
  const reason =
    cause === undefined
      ? 'the object is a proxy that ignores the change'
      : `the object refused (${messageOf(cause)})`
  return `${reason}.\nPass the code a mock() of it instead.`
}

/** What a compiler makes of `import * as` for a CommonJS module: a getter for each export, and the module as `default`. */
function isImportedCopy(target: object, key: PropertyKey): boolean {
  const module: unknown = Object.getOwnPropertyDescriptor(target, 'default')?.value
  const descriptor = Object.getOwnPropertyDescriptor(target, key)
  return isReference(module) && key in module && descriptor?.get !== undefined && !descriptor.configurable
}
