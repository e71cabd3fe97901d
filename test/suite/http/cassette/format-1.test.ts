// The cassettes in format-1/ were recorded by commit 9440253, and replays.json has what that build replayed from them.
// They stand for the files that users have committed, so they must never be recorded again or edited.
import { copyFileSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { schemaErrors, useTape } from '../support/cassettes'
import { viaHttp } from '../support/clients'
import { useServer } from '../support/server'

const server = useServer()
const tape = useTape()
const folder = join(__dirname, 'format-1')
const replays: any[] = JSON.parse(readFileSync(join(folder, 'replays.json'), 'utf8'))
const matchOn = ['method', 'path', 'query', 'body'] as const

async function outcomeOf({ path, ...sent }: any) {
  try {
    const { status, headers, body } = await viaHttp(server.url + path, sent)
    for (const name of ['connection', 'keep-alive', 'transfer-encoding', 'content-length'])
      delete headers[name]
    return { status, headers, body: body.toString('latin1') }
  } catch (error: any) {
    return { error: error.code }
  }
}

describe.each(replays)('a cassette of the first release, with $title,', ({ cassette, redact, exchanges }) => {
  beforeEach(() => copyFileSync(join(folder, `${cassette}.har`), tape.path))
  const replayAll = async () => {
    for (const { request, outcome } of exchanges) expect(await outcomeOf(request)).toEqual(outcome)
  }

  test('replays as it did then', async () => {
    await tape.replay(replayAll, { redact, matchOn })
    expect(server.hits).toEqual([])
  })

  test('still does after an entry was appended', async () => {
    await tape.run({ mode: 'append', matchOn }, () => viaHttp(`${server.url}/new`))
    expect([JSON.parse(tape.text()).log._callbook, schemaErrors(tape.text())]).toEqual([{ format: 1 }, []])
    await tape.replay(replayAll, { redact, matchOn })
    expect(server.hits).toHaveLength(1)
  })
})
