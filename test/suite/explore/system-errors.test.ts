import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { connect, createServer, type AddressInfo, type Socket } from 'node:net'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { getSystemErrorMap } from 'node:util'
import { faults, replace } from 'callbook'
import { lineOf } from '../support'

const fieldsOf = (error: Error) => ({ ...error, name: error.name, message: error.message })
const errnoOf = (code: string) => [...getSystemErrorMap()].find(([, [name]]) => name === code)![0]

function thrownBy(action: () => unknown): Error {
  try {
    action()
  } catch (error) {
    return error as Error
  }
  throw new Error('Expected it to throw.')
}

async function listen(onConnection?: (socket: Socket) => void) {
  const server = createServer(onConnection).listen(0, '127.0.0.1')
  await once(server, 'listening')
  return { port: (server.address() as AddressInfo).port, close: () => once(server.close(), 'close') }
}

test('connectionRefused is what a port that has just been closed gives', async () => {
  const { port, close } = await listen()
  await close()
  const [real] = await once(connect(port, '127.0.0.1'), 'error')
  expect(fieldsOf(faults.connectionRefused())).toEqual({
    ...fieldsOf(real),
    port: 443,
    message: real.message.replace(String(port), '443'),
  })
})

test('connectionReset is what a server that resets gives', async () => {
  const { port, close } = await listen((socket) => socket.once('data', () => socket.resetAndDestroy()))
  const client = connect(port, '127.0.0.1', () => client.write('hello'))
  const [real] = await once(client, 'error')
  await close()
  expect(fieldsOf(faults.connectionReset())).toEqual(fieldsOf(real))
})

test('notFound is what reading a missing file gives', () => {
  const path = join(tmpdir(), 'callbook-no-such-folder', 'file.txt')
  expect(fieldsOf(faults.notFound(path))).toEqual(fieldsOf(thrownBy(() => readFileSync(path))))
})

test('diskFull has the number and the words of the system', () => {
  const errno = errnoOf('ENOSPC')
  const message = `ENOSPC: ${getSystemErrorMap().get(errno)![1]}, write`
  expect(fieldsOf(faults.diskFull())).toEqual({
    name: 'Error',
    message,
    code: 'ENOSPC',
    errno,
    syscall: 'write',
  })
})

test('timeout has the shape of a failed connect', () => {
  expect(fieldsOf(faults.timeout())).toEqual({
    ...fieldsOf(faults.connectionRefused()),
    message: 'connect ETIMEDOUT 127.0.0.1:443',
    code: 'ETIMEDOUT',
    errno: errnoOf('ETIMEDOUT'),
  })
})

test('dnsFailure has Node’s own code and the resolver’s number', () => {
  expect(fieldsOf(faults.dnsFailure())).toEqual({
    name: 'Error',
    message: 'getaddrinfo ENOTFOUND host.invalid',
    code: 'ENOTFOUND',
    errno: errnoOf('EAI_NONAME'),
    syscall: 'getaddrinfo',
    hostname: 'host.invalid',
  })
})

test('each is a new Error, whose stack begins where it was made', () => {
  const [error, place] = [faults.timeout(), lineOf()]
  expect(error).toBeInstanceOf(Error)
  expect(error).not.toBe(faults.timeout())
  expect(error.stack!.split('\n')[1]).toContain(place)
})

test('without Node’s built-ins, the numbers are those of Linux', () => {
  replace(process as { getBuiltinModule?: unknown }, 'getBuiltinModule', undefined)
  expect(faults.connectionReset().errno).toBe(-104)
})

test('notFound needs a path', () => {
  expect(() => faults.notFound(undefined as never)).toThrow('faults.notFound(): the path must be a string')
})
