import type { Socket } from 'node:net'
import { realTimers } from '../../../host/real-timers'
import { builtin } from '../realm'
import { bytesOf, portOf } from '../wire'

const net = builtin('node:net')

/** What clients read from a socket to learn whom they are talking to. */
const PEER_FACTS = ['remoteAddress', 'remotePort', 'remoteFamily', 'localAddress', 'localPort']
const TLS_FACTS = ['authorized', 'authorizationError', 'alpnProtocol', 'servername']
const TLS_METHODS = ['getPeerCertificate', 'getPeerX509Certificate', 'getCipher', 'getProtocol']

/** The client's end of a connection that leads nowhere but to us. Its timeout is that of a real socket. */
export class MemorySocket extends net.Socket {
  /** Takes what the client writes. */
  onWrite: (bytes: Buffer) => void = () => {}
  /** Called when the client wants more to read. */
  onRead: () => void = () => {}

  constructor() {
    super()
    this.assign({ connecting: true, _writev: null })
    // `free` means that the request is done. An agent would reuse the socket, but this one belongs to none.
    this.on('free', () => this.destroy())
  }

  /** Reports a connection, in a later turn as a real socket does: clients start to listen for it after a promise. */
  open(url: URL): void {
    const isSecure = url.protocol === 'https:'
    if (isSecure) this.assign({ encrypted: true, authorized: false, getPeerCertificate: () => ({}) })
    realTimers.defer(() => {
      if (this.destroyed) return
      this.assign({ connecting: false, pending: false, authorized: isSecure || undefined })
      this.assign({ remoteAddress: '127.0.0.1', remoteFamily: 'IPv4', remotePort: Number(portOf(url)) })
      this.emit('connect')
      this.emit('ready')
      if (isSecure) this.emit('secureConnect')
    })
  }

  /** From now on, tells of the peer of a real socket. */
  standFor(real: Socket): void {
    const facts = [...PEER_FACTS, ...TLS_FACTS].map((key) => [key, Reflect.get(real, key)])
    const methods = TLS_METHODS.map((key) => [key, Reflect.get(real, key)?.bind(real)])
    this.assign(Object.fromEntries([...facts, ...methods].filter(([, value]) => value !== undefined)))
  }

  /** Gives the client something to read. False if it has enough for now. */
  deliver(bytes: Uint8Array): boolean {
    this.restartTimeout()
    return this.push(bytes)
  }

  override _read(): void {
    this.onRead()
  }

  override _write(chunk: unknown, encoding: BufferEncoding, done: () => void): void {
    if (this.connecting) return void this.once('connect', () => this._write(chunk, encoding, done))
    this.restartTimeout()
    // A copy, since the client may use its buffer again.
    this.onWrite(Buffer.from(bytesOf(chunk) ?? Buffer.from(chunk as string, encoding)))
    done()
  }

  private restartTimeout(): void {
    if (this.timeout) this.setTimeout(this.timeout)
  }

  /** Most of these are getters of a real socket. */
  private assign(fields: object): void {
    for (const [key, value] of Object.entries(fields)) {
      Object.defineProperty(this, key, { value, writable: true, configurable: true })
    }
  }
}
