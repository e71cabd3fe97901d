import { createSecretKey, webcrypto } from 'node:crypto'
import { stub } from 'callbook'

const secret = (n: number) => new Uint8Array(16).fill(n)

test.each<[string, (n: number) => unknown]>([
  ['KeyObject', (n) => createSecretKey(secret(n))],
  ['CryptoKey', (n) => webcrypto.subtle.importKey('raw', secret(n), 'AES-GCM', true, ['encrypt'])],
])('a %s compares by its key', async (_name, make) => {
  const sign = stub('sign').returns(false)
  sign.when(await make(1)).returns(true)
  expect([sign(await make(1)), sign(await make(2))]).toEqual([true, false])
})

test('a CryptoKey that is not extractable equals only itself', async () => {
  const make = () => webcrypto.subtle.importKey('raw', secret(1), 'AES-GCM', false, ['encrypt'])
  const key = await make()
  const sign = stub('sign').returns(false)
  sign.when(key).returns(true)
  expect([sign(key), sign(await make())]).toEqual([true, false])
})
