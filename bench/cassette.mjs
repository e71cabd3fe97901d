// Replays cassettes of growing size, up to 5,000 entries and 50 MB. Run it after a build: node bench/cassette.mjs
// The peer is the same requests to a real loopback server. It exits with 1 if the time does not grow linearly.
import assert from 'node:assert/strict'
import { mkdtempSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs'
import { createServer } from 'node:http'
import { cpus, tmpdir } from 'node:os'
import { join } from 'node:path'
import { scope } from 'callbook'
import { useCassette } from 'callbook/http'

const SIZES = [625, 1250, 2500, 5000]
const ROUNDS = 3
/** Quadratic time would make an entry of the largest cassette cost 8 times one of the smallest. */
const MAX_GROWTH = 2
const KEY = 'bench-key-1234'

const bodyOf = (id) => `${id}:`.padEnd(9000, 'lorem ipsum ')

let hits = 0
const server = createServer((request, response) => {
  hits++
  response.end(bodyOf(/\d+/.exec(request.url)[0]))
})
// A replay can outlast the default, and the next real request would meet a closing connection.
server.keepAliveTimeout = 0
await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve))
const origin = `http://127.0.0.1:${server.address().port}`
const dir = mkdtempSync(join(tmpdir(), 'callbook-bench-'))

async function fetchAll(ids, key) {
  for (const id of ids)
    assert.equal(await (await fetch(`${origin}/items/${id}?key=${key}`)).text(), bodyOf(id))
}

const withCassette = (name, mode, ids, key) =>
  scope(() => {
    useCassette(name, { dir, mode, loopback: true, redact: { KEY: key } })
    return fetchAll(ids, key)
  })

/** Processor time, which other work on the machine disturbs less. The server's share is in it. */
async function timed(action) {
  const start = process.cpuUsage()
  await action()
  const { user, system } = process.cpuUsage(start)
  return (user + system) / 1000
}

const median = (times) => times.sort((a, b) => a - b)[times.length >> 1]

async function measure(entries) {
  const name = `items-${entries}`
  const ids = Array.from({ length: entries }, (_, id) => id)
  await withCassette(name, 'record', ids, KEY)

  // Backwards and with the key unknown, as in CI: the worst case for a search from the top.
  ids.reverse()
  const [replays, reals] = [[], []]
  for (let round = 0; round < ROUNDS; round++) {
    const before = hits
    replays.push(await timed(() => withCassette(name, 'replay', ids, undefined)))
    assert.equal(hits, before)
    reals.push(await timed(() => fetchAll(ids, KEY)))
  }
  return {
    entries,
    bytes: statSync(join(dir, `${name}.har`)).size,
    replay: median(replays),
    real: median(reals),
  }
}

try {
  console.log(
    `Node ${process.version}, ${cpus().length} x ${cpus()[0].model}; processor time, median of ${ROUNDS}`,
  )
  await measure(SIZES[0])
  const results = []
  for (const entries of SIZES) results.push(await measure(entries))
  console.table(
    results.map(({ entries, bytes, replay, real }) => ({
      entries,
      MB: Number((bytes / 1e6).toFixed(1)),
      'load and replay, ms': Math.round(replay),
      'µs per entry': Math.round((replay / entries) * 1000),
      'to a real server': Number((replay / real).toFixed(2)),
    })),
  )

  const huge = join(dir, 'huge.har')
  writeFileSync(huge, '')
  truncateSync(huge, 1024 ** 3)
  const refusal = await timed(() => assert.throws(() => withCassette('huge', 'replay', []), /the limit is/))
  console.log(`A file of 1 GB is refused in ${refusal.toFixed(1)} ms.`)

  const [first, last] = [results[0], results.at(-1)]
  const growth = last.replay / last.entries / (first.replay / first.entries)
  console.log(
    `An entry of the largest costs ${growth.toFixed(2)} times one of the smallest (limit: ${MAX_GROWTH}).`,
  )
  if (growth > MAX_GROWTH) process.exitCode = 1
} finally {
  server.close()
  rmSync(dir, { recursive: true })
}
