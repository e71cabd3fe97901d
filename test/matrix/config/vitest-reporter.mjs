import { writeFileSync } from 'node:fs'
import { relative } from 'node:path'
import { stripVTControlCharacters as plain } from 'node:util'

function textOf({ name, message, stack, diff }) {
  const frames = stack?.split('\n').filter((line) => /^\s+at /.test(line)) ?? []
  return plain([`${name}: ${message}`, diff ?? [], frames].flat().join('\n'))
}

/** Vitest's own JSON report leaves out the errors of describes. */
export const reporter = (report) => ({
  onTestRunEnd(modules, unhandled) {
    const tests = []
    const errors = unhandled.map((error) => ({ file: 'unhandled', message: textOf(error) }))
    for (const module of modules) {
      const file = relative('.', module.moduleId)
      for (const suite of [module, ...module.children.allSuites()])
        errors.push(...suite.errors().map((error) => ({ file, message: textOf(error) })))
      for (const test of module.children.allTests()) {
        const { state, errors = [] } = test.result()
        tests.push({ file, title: test.fullName, status: state, messages: errors.map(textOf) })
      }
    }
    writeFileSync(report, JSON.stringify({ tests, errors }))
  },
})
