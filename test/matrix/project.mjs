import { execFile } from 'node:child_process'
import { createHash } from 'node:crypto'
import fs from 'node:fs'
import { tmpdir } from 'node:os'
import { delimiter, dirname, join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { nodeVersions, otherProjects, runnerProjects } from './packages.mjs'
import { ROOT, suitePackages } from './sources.mjs'

const hashOf = (data) => createHash('sha256').update(data).digest('hex').slice(0, 10)

/** Outside the checkout, where nothing can be resolved from its node_modules. */
export const workFolder = join(fs.realpathSync(tmpdir()), `callbook-matrix-${hashOf(ROOT)}`)

const TIME_LIMIT = 6 * 60_000

/** Runs a program as a user's shell would, without what an outer npm or runner has put into the environment. */
export function exec(program, args, { cwd, env } = {}) {
  const inherited = Object.entries(process.env).filter(
    ([name]) =>
      !/^(CI$|VITEST|JEST|NODE_OPTIONS|FORCE_COLOR|NO_COLOR|npm_(package|lifecycle|config_local))/.test(name),
  )
  const options = {
    cwd,
    env: { ...Object.fromEntries(inherited), ...env },
    maxBuffer: 1 << 28,
    timeout: TIME_LIMIT,
  }
  return new Promise((resolve) =>
    execFile(program, args, options, (error, stdout, stderr) => {
      const output = stripVTControlCharacters(stdout + stderr) || (error?.message ?? '')
      resolve({ ok: !error, output: error?.killed ? `${output}\nIt was stopped at the time limit.` : output })
    }),
  )
}

async function npm(args, cwd) {
  const { ok, output } = await exec('npm', args, { cwd })
  if (!ok) throw new Error(`npm ${args.join(' ')} failed in ${cwd}:\n${output}`)
}

/** Builds and packs. The tarball is named after its contents, so that npm installs it again when they change. */
export async function pack() {
  const folder = join(workFolder, 'tarball')
  fs.rmSync(folder, { recursive: true, force: true })
  fs.mkdirSync(folder, { recursive: true })
  await npm(['pack', '--pack-destination', folder], ROOT)
  const packed = join(folder, fs.readdirSync(folder)[0])
  const tarball = join(folder, `callbook-${hashOf(fs.readFileSync(packed))}.tgz`)
  fs.renameSync(packed, tarball)
  return tarball
}

const installs = new Map()

/** Installs once, and not at all if an earlier run has left the same packages there. */
function install(name, dependencies) {
  const folder = join(workFolder, name)
  const stamp = join(folder, 'node_modules', '.installed')
  const manifest = JSON.stringify({ name: 'consumer', private: true, dependencies }, null, 2)
  const run = async () => {
    if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === manifest) return folder
    fs.mkdirSync(folder, { recursive: true })
    fs.rmSync(stamp, { force: true })
    fs.writeFileSync(join(folder, 'package.json'), manifest)
    await npm(['install', '--prefer-offline', '--no-audit', '--no-fund'], folder)
    fs.writeFileSync(stamp, manifest)
    return folder
  }
  if (!installs.has(name)) installs.set(name, run())
  return installs.get(name)
}

/** The folder of a package that is installed by itself, such as a compiler. */
export async function tool(name, version) {
  return join(await install(`${name}-${version}`, { [name]: version }), 'node_modules', name)
}

async function nodeBinary(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath
  return join(await tool('node', nodeVersions[major]), 'bin', 'node')
}

const KEPT = new Set(['node_modules', 'package.json', 'package-lock.json'])

/** A consumer project, with callbook installed from the tarball. */
export class Project {
  constructor(name, tarball) {
    this.name = name
    this.folder = join(workFolder, name)
    const own = otherProjects[name] ?? { ...suitePackages(), ...runnerProjects[name] }
    this.dependencies = { ...own, callbook: `file:${tarball}` }
  }

  install() {
    return install(this.name, this.dependencies)
  }

  /** Leaves the project with just these files. `files` maps each path to its contents. */
  lay(files) {
    for (const entry of fs.readdirSync(this.folder))
      if (!KEPT.has(entry)) fs.rmSync(join(this.folder, entry), { recursive: true })
    for (const [path, contents] of Object.entries(files)) {
      fs.mkdirSync(dirname(join(this.folder, path)), { recursive: true })
      fs.writeFileSync(join(this.folder, path), contents)
    }
  }

  read(path) {
    return fs.readFileSync(join(this.folder, path), 'utf8')
  }

  list(path) {
    const folder = join(this.folder, path)
    return fs.existsSync(folder) ? fs.readdirSync(folder, { recursive: true }).sort() : []
  }

  async node(major, args, env) {
    const binary = await nodeBinary(major)
    const PATH = dirname(binary) + delimiter + process.env.PATH
    return exec(binary, args, { cwd: this.folder, env: { PATH, ...env } })
  }
}
