import type * as Vm from 'node:vm'

// Jest gives each test file a new realm, and reads, parses and compiles every module again for it. For our code that
// costs more than a small file's tests do. A `vm.Script` can run in any realm and keeps its compiled functions, so
// we keep one for each of our files, for as long as the worker lives.
//
// The build copies this file into each CommonJS entry, so it must import nothing.

type Require = (id: string) => unknown
type Wrapper = (module: { exports: unknown }, exports: unknown, require: Require, dirname: string) => void

export interface Loader {
  /** Whether it saves anything here, which it does only inside a sandbox. */
  readonly isSandboxed: boolean
  /** Runs one of the package's CommonJS files once, past the runner's modules and whatever a test has done to `fs`. */
  load(file: string): unknown
}

const LOADER = Symbol.for('callbook.loader')
const SCRIPTS = Symbol.for('callbook.scripts')

/** The object that `node:vm` knows this realm by. Node hands it to a getter on the global object, as `this`. */
function contextOf(vm: typeof Vm): Vm.Context | undefined {
  const receivers: object[] = [globalThis]
  const key = '__callbookContext'
  Object.defineProperty(globalThis, key, {
    configurable: true,
    get(this: object) {
      return void receivers.push(this)
    },
  })
  Reflect.get(globalThis, key)
  Reflect.deleteProperty(globalThis, key)
  return receivers.find((receiver) => vm.isContext(receiver))
}

/** `folder` holds the package's files, and `requireOther` gets every other module. There is none outside Node. */
export function loaderFor(folder: string, requireOther: Require): Loader | undefined {
  const { process } = globalThis
  const vm = process?.getBuiltinModule?.('node:vm')
  if (!vm) return undefined
  // A function, since Jest 30 strips the properties off every global object when a file ends.
  const globals = globalThis as Record<symbol, (() => Map<string, Loader>) | undefined>
  if (!globals[LOADER]) {
    const loaders = new Map<string, Loader>()
    Object.defineProperty(globalThis, LOADER, { value: () => loaders, configurable: true })
  }
  const loaders = globals[LOADER]!()
  if (!loaders.has(folder)) loaders.set(folder, createLoader(vm, folder, requireOther))
  return loaders.get(folder)
}

function createLoader(vm: typeof Vm, folder: string, requireOther: Require): Loader {
  const { readFileSync, statSync } = process.getBuiltinModule('node:fs')
  const { join } = process.getBuiltinModule('node:path')
  const context = contextOf(vm)
  const modules = new Map<string, { exports: unknown }>()
  const sourceOf = (path: string): string =>
    `(function (module, exports, require, __dirname) {${readFileSync(path, 'utf8')}\n})`

  function compile(path: string): Wrapper {
    if (!context) return (0, eval)(`${sourceOf(path)}\n//# sourceURL=${path}`)
    // Made outside the sandbox, which it would otherwise keep alive.
    if (!(SCRIPTS in vm)) Object.defineProperty(vm, SCRIPTS, { value: vm.runInThisContext('new Map()') })
    const scripts: Map<string, Vm.Script> = Reflect.get(vm, SCRIPTS)
    // In watch mode, a worker may outlive an update of the package.
    const key = `${path} ${statSync(path).mtimeMs}`
    if (!scripts.has(key)) scripts.set(key, new vm.Script(sourceOf(path), { filename: path }))
    return scripts.get(key)!.runInContext(context)
  }

  function load(file: string): unknown {
    const path = join(folder, file)
    if (modules.has(path)) return modules.get(path)!.exports
    const module = { exports: {} }
    compile(path)(module, module.exports, (id) => (id.startsWith('./') ? load(id) : requireOther(id)), folder)
    modules.set(path, module)
    return module.exports
  }
  return { isSandboxed: context !== undefined, load }
}
