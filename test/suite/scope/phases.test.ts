import { scope } from 'callbook'
import { currentScope } from '../../../src/scope/current'
import { onPhase } from '../../../src/scope/phase'

const phase = () => currentScope()!.phase
const heard: Record<string, string[]> = {}

onPhase(currentScope()!, (phase, test) => {
  ;(heard[test.identity!.titles.at(-1)!] ??= []).push(currentScope() === test ? phase : 'in another scope')
})

describe("a test's phase", () => {
  const seen: unknown[] = []
  const note = () => void seen.push(phase())
  beforeAll(note)
  beforeEach(note)
  afterEach(note)
  afterAll(() => {
    expect(seen).toEqual([undefined, 'before', 'before', 'body', 'body', 'after', 'after'])
    expect(heard['follows its hooks']).toEqual(['before', 'body', 'after'])
  })

  describe('nested', () => {
    beforeEach(note)
    afterEach(note)
    test('follows its hooks', async () => {
      note()
      await new Promise((resolve) => setTimeout(resolve))
      note()
    })
  })
})

describe('a listener', () => {
  const own: string[] = []
  beforeEach(() => {
    onPhase(currentScope()!, (phase) => own.push(phase))
    scope(() => onPhase(currentScope()!, () => own.push('the block has ended')))
  })
  afterEach(() => expect(own).toEqual(['body', 'after']))
  test('hears its own test, for as long as its scope is open', () => expect(own).toEqual(['body']))
})

describe('without after hooks', () => {
  afterAll(() => expect(heard['still gets there']).toEqual(['before', 'body', 'after']))
  test('still gets there', () => expect(phase()).toBe('body'))
})
