import { activity, entryMethods } from '../../host/activity'
import { builtin } from '../../host/builtin'
import { checkValue, TEXT } from '../../report/options'

/** An error as Node gives for a failed system call. */
export interface SystemError extends Error {
  code: string
  errno: number
  syscall: string
}

interface Faults {
  /** A connection that was never answered: `ETIMEDOUT`. */
  timeout(): SystemError & { address: string; port: number }
  /** A connection that the other side dropped: `ECONNRESET`. */
  connectionReset(): SystemError
  /** A port that nothing listens on: `ECONNREFUSED`. */
  connectionRefused(): SystemError & { address: string; port: number }
  /** A host name that does not resolve: `ENOTFOUND`. */
  dnsFailure(): SystemError & { hostname: string }
  /** A write with no room left: `ENOSPC`. */
  diskFull(): SystemError
  /** A file that is not there: `ENOENT`. */
  notFound(path: string): SystemError & { path: string }
}

// Linux's numbers, for where there is no Node to ask.
const ERRNO = {
  ETIMEDOUT: -110,
  ECONNRESET: -104,
  ECONNREFUSED: -111,
  EAI_NONAME: -3008,
  ENOSPC: -28,
  ENOENT: -2,
}
const PEER = { address: '127.0.0.1', port: 443 }
const HOSTNAME = 'host.invalid'

type Util = { getSystemErrorMap(): Map<number, [name: string, description: string]> }

function systemError<Details extends { syscall: string }>(
  name: keyof typeof ERRNO,
  message: string,
  details: Details,
): SystemError & Details {
  const known = [...(builtin<Util>('node:util')?.getSystemErrorMap() ?? [])]
  const errno = known.find(([, entry]) => entry[0] === name)?.[0] ?? ERRNO[name]
  const error = new Error(message)
  Error.captureStackTrace?.(error, activity.entry)
  return Object.assign(error, { errno, code: name }, details)
}

function connectError(name: 'ETIMEDOUT' | 'ECONNREFUSED'): SystemError & typeof PEER {
  return systemError(name, `connect ${name} ${PEER.address}:${PEER.port}`, { syscall: 'connect', ...PEER })
}

/**
 * Builds errors with the `code`, `errno` and `syscall` that Node gives.
 *
 * @example
 * stub(api, 'load').rejects(faults.timeout(), { times: 2 }).resolves(data)
 */
export const faults: Faults = entryMethods({
  timeout: () => connectError('ETIMEDOUT'),
  connectionReset: () => systemError('ECONNRESET', 'read ECONNRESET', { syscall: 'read' }),
  connectionRefused: () => connectError('ECONNREFUSED'),
  // Node keeps the resolver's number, but gives it a code of its own.
  dnsFailure: () =>
    systemError('EAI_NONAME', `getaddrinfo ENOTFOUND ${HOSTNAME}`, {
      code: 'ENOTFOUND',
      syscall: 'getaddrinfo',
      hostname: HOSTNAME,
    }),
  diskFull: () => systemError('ENOSPC', 'ENOSPC: no space left on device, write', { syscall: 'write' }),
  notFound(path: string) {
    checkValue('faults.notFound()', 'the path', path, TEXT)
    return systemError('ENOENT', `ENOENT: no such file or directory, open '${path}'`, {
      syscall: 'open',
      path,
    })
  },
})
