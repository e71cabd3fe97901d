import { builtin } from '../host/builtin'

interface NodeModule {
  builtinModules: string[]
  syncBuiltinESMExports(): void
}

const exportObjects = new WeakSet<object>()
const loaded = (globalThis.process as { moduleLoadList?: string[] } | undefined)?.moduleLoadList
let scanned = 0

/** `import { readFile } from 'node:fs'` is a copy, which Node refreshes only on request. That is slow, so we ask only when needed. */
export function syncIfBuiltin(target: object): void {
  if (!loaded) return
  if (scanned < loaded.length) scan(loaded)
  if (exportObjects.has(target)) builtin<NodeModule>('node:module')?.syncBuiltinESMExports()
}

function scan(loaded: string[]): void {
  const module = builtin<NodeModule>('node:module')
  if (!module) return
  const publicIds = new Set(module.builtinModules)
  for (; scanned < loaded.length; scanned++) {
    const id = loaded[scanned]!.replace('NativeModule ', '')
    if (publicIds.has(id) && !id.startsWith('_')) exportObjects.add(builtin<object>(id)!)
  }
  // These two are loaded under an internal name.
  for (const alias of [globalThis.process, builtin<object>('node:fs/promises')])
    if (alias) exportObjects.add(alias)
}
