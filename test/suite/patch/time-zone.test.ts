import { isMainThread } from 'node:worker_threads'
import { replace, scope, stubEnv } from 'callbook'
import { failureOf } from '../support'

const offset = () => new Date(0).getTimezoneOffset()
const [startOffset, startVariable] = [offset(), process.env.TZ]
const startZone = new Intl.DateTimeFormat().resolvedOptions().timeZone

afterEach(() => expect([offset(), process.env.TZ]).toEqual([startOffset, startVariable]))

if (isMainThread) {
  test('stubEnv({ TZ }) moves dates and Intl to that zone', () => {
    scope(() => {
      stubEnv({ TZ: 'Asia/Kolkata' })
      expect([offset(), process.env.TZ]).toEqual([-330, 'Asia/Kolkata'])
      const handle = replace(process.env, 'TZ', 'America/Bogota')
      expect(new Intl.DateTimeFormat().resolvedOptions().timeZone).toBe('America/Bogota')
      handle.restore()
      expect(offset()).toBe(-330)
    })
  })

  test('a spelling that Node does not follow is refused', () => {
    expect(failureOf(() => stubEnv({ TZ: 'asia/kolkata' }))).toContain(
      'Spell the zone as the IANA database does',
    )
  })

  test('a POSIX rule is passed on', () => {
    expect(scope(() => (stubEnv({ TZ: 'JST-9' }), offset()))).toBe(-540)
  })
} else {
  test('a worker thread refuses another zone', () => {
    expect(failureOf(() => stubEnv({ TZ: 'Pacific/Chatham' }))).toContain('a worker thread keeps the zone')
  })
}

test('the zone that is in force can be asked for anywhere', () => {
  for (const TZ of [startZone, startVariable])
    expect(scope(() => (stubEnv({ TZ }), offset()))).toBe(startOffset)
})
