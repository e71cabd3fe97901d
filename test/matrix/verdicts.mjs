// A fixture says in each title how it must end. A title with no mark must pass.
//   [fails: text]  [fails only: text]  [does not pass]  [is skipped]  and, on a describe, [the file fails: text]

const textOf = (messages) => messages.join('\n')
const withoutStack = (message) => message.split(/\n\s+at /)[0]

const MARKS = {
  fails: ({ status, messages }, text) =>
    status === 'failed' && textOf(messages.map(withoutStack)).includes(text),
  'fails only': (test, text) =>
    MARKS.fails(test, text) && test.messages.length === 1 && !/\d problems:/.test(test.messages[0]),
  'does not pass': ({ status }) => status !== 'passed',
  'is skipped': ({ status }) => status === 'skipped',
  none: ({ status }) => status === 'passed',
}

const MARK = /\[(fails|fails only|does not pass|is skipped)(?:: ([^[]*))?\]$/

/** One line for each test that did not end as its title says. */
export function wrongVerdicts(tests) {
  return tests.flatMap((test) => {
    const [, mark = 'none', text = ''] = MARK.exec(test.title) ?? []
    if (MARKS[mark](test, text)) return []
    return `${test.file}: "${test.title}" ${test.status}\n${textOf(test.messages)}`
  })
}

/** What a user sees of an error: its message, and the lines of their own files in its stack. */
export function asUserSees(message) {
  const isForeignFrame = (line) => /^\s+at /.test(line) && !line.includes('.fixture.')
  return textOf(message.split('\n').filter((line) => !isForeignFrame(line)))
}
