import childProcess from 'node:child_process'
import fs from 'node:fs'
import { inspect, promisify } from 'node:util'
import { anyArgs, spy, stub } from 'callbook'

describe.each(['exec', 'execFile'] as const)('the promise form of a stubbed %s', (method) => {
  const run = () => (promisify(childProcess[method]) as any)('git')

  test('gives stdout and stderr', async () => {
    stub(childProcess as any, method).callsBack([null, 'out', 'err'])
    expect(await run()).toEqual({ stdout: 'out', stderr: 'err' })
  })

  test('puts them on its error', async () => {
    stub(childProcess as any, method).callsBack([new Error('failed'), 'out', 'err'])
    await expect(run()).rejects.toMatchObject({ message: 'failed', stdout: 'out', stderr: 'err' })
  })

  test('takes the outcome of an async answer', async () => {
    stub(childProcess as any, method)
      .rejects(new Error('failed'), { times: 1 })
      .resolves({ stdout: 'out' })
    await expect(run()).rejects.toThrow('failed')
    expect(await run()).toEqual({ stdout: 'out' })
  })
})

test('the promise form of fs.exists gives its one argument, and makes one call', async () => {
  const exists = spy(fs as any, 'exists')
  exists.when('/stubbed', anyArgs).callsBack([true])
  const promised = promisify(fs.exists)
  expect([await promised('/stubbed'), await promised('/no/such/file')]).toEqual([true, false])
  expect(exists).toHaveBeenCalledTimes(2)
})

test('console.log shows a double by its name', () => {
  expect(inspect([stub('send'), spy(function save() {})])).toBe('[ [Function: send], [Function: save] ]')
})

test('a double of a double of exec keeps the shape of its promise form', async () => {
  stub(childProcess as any, 'exec')
  const outer = spy(childProcess.exec as any).callsBack([null, 'out', 'err'])
  expect(await (promisify(outer) as any)('git')).toEqual({ stdout: 'out', stderr: 'err' })
})
