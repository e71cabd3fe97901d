import { currentScope } from '../../../src/scope/current'
import { onPhase } from '../../../src/scope/phase'

const heard: Record<string, string[]> = {}

onPhase(currentScope()!, (phase, test) => {
  ;(heard[test.identity!.titles[0]!] ??= []).push(currentScope() === test ? phase : 'in another scope')
})

for (const ms of [1, 10]) {
  test.concurrent(`has its own phase for ${ms} ms`, async () => {
    await new Promise((resolve) => setTimeout(resolve, ms))
    expect(currentScope()!.phase).toBe('body')
  })
}

afterAll(() => expect(Object.values(heard)).toEqual(Array(2).fill(['before', 'body', 'after'])))
