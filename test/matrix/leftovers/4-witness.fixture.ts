import os from 'node:os'

const atLoad = os.hostname()

test('the file before left no patch on a built-in', () => expect(atLoad).not.toBe('left over'))
