import { host } from '../src/host/host'
import { loaderFor } from './compile-once'
import { lazyMatchers } from './lazy-matchers'

/** The matchers for the setup entry at `url`. Where files cannot be read later, as in a browser, they are loaded now. */
export async function matchersFor(url: string): Promise<object> {
  const { process } = globalThis
  if (url.startsWith('file:') && process?.getBuiltinModule !== undefined) {
    const folder = process
      .getBuiltinModule('node:url')
      .fileURLToPath(url)
      .replace(/[\\/][^\\/]*$/, '')
    return lazyMatchers(loaderFor(folder, (id) => process.getBuiltinModule(id)))
  }
  return (host.matchers ??= (await import('../matchers/index')).matchers)
}
