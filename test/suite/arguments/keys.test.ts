import { createSecretKey, webcrypto } from 'node:crypto'
import { stub } from 'callbook'

const secret = (n: number) => new Uint8Array(16).fill(n)

test.each<[string, (n: number) => unknown]>([
  ['KeyObject', (n) => createSecretKey(secret(n))],
  ['CryptoKey', (n) => webcrypto.subtle.importKey('raw', secret(n), 'AES-GCM', false, ['encrypt'])],
])('a %s compares by its key', async (_name, make) => {
  const sign = stub('sign').returns(false)
  sign.when(await make(1)).returns(true)
  expect([sign(await make(1)), sign(await make(2))]).toEqual([true, false])
})
