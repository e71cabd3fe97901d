const { writeFileSync } = require('node:fs')
const { relative } = require('node:path')
const { stripVTControlCharacters: plain } = require('node:util')

const { report } = JSON.parse(process.env.MATRIX)

module.exports = class Reporter {
  onRunComplete(_contexts, { testResults }) {
    const tests = []
    const errors = []
    for (const { testFilePath, testResults: results, testExecError: error } of testResults) {
      const file = relative('.', testFilePath)
      if (error) errors.push({ file, message: plain(error.stack || error.message) })
      for (const { fullName, status, failureMessages } of results) {
        const messages = failureMessages.map(plain)
        tests.push({
          file,
          title: fullName,
          status: /pending|todo/.test(status) ? 'skipped' : status,
          messages,
        })
      }
    }
    writeFileSync(report, JSON.stringify({ tests, errors }))
  }
}
