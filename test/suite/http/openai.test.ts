import OpenAI from 'openai'
import { blockNetwork, stubRequest } from 'callbook/http'
import { useTape } from './support/cassettes'
import { failureOf, pause, swallowed } from './support/outcomes'
import { useServer } from './support/server'

const server = useServer()
const tape = useTape()
const apiKey = 'sk-test-4f9a8b7c6d5e'
let client: OpenAI

// Made before any stub, so it keeps the fetch of that moment.
beforeAll(() => {
  client = new OpenAI({ apiKey, baseURL: `${server.url}/v1` })
})

const question = { model: 'small', messages: [{ role: 'user' as const, content: 'Hi' }] }
const completion = { choices: [{ message: { content: 'Hello' } }] }
const event = (content: string) => `data: ${JSON.stringify({ choices: [{ delta: { content } }] })}\n\n`
const sse = { 'content-type': 'text/event-stream' }
const ask = async () => (await client.chat.completions.create(question)).choices[0]!.message.content

async function listen(onWord: (word: string) => unknown = () => {}) {
  const words: string[] = []
  for await (const chunk of await client.chat.completions.create({ ...question, stream: true })) {
    words.push(chunk.choices[0]!.delta.content!)
    if (onWord(words.at(-1)!) === 'stop') break
  }
  return words
}

test('is stubbed, with its retries', async () => {
  const chat = stubRequest('POST', `${server.url}/v1/chat/completions`, { body: { model: 'small' } })
    .replies(429, { error: {} }, { times: 2, headers: { 'retry-after-ms': 1 } })
    .replies(200, completion)
  expect(await ask()).toBe('Hello')
  expect(chat).toHaveBeenCalledTimes(3)
  expect(server.hits).toEqual([])
})

test('is blocked', async () => {
  const message = await failureOf(() => {
    blockNetwork({ allow: [] })
    return swallowed(client.chat.completions.create(question, { maxRetries: 0 }))
  })
  expect(message).toContain('/v1/chat/completions was blocked')
  expect(server.hits).toEqual([])
})

test('gets a streamed reply piece by piece', async () => {
  let heardFirst!: (word: string) => void
  const first = new Promise<string>((resolve) => (heardFirst = resolve))
  async function* events() {
    yield event('Hel')
    yield event(`lo after ${await first}`)
    yield 'data: [DONE]\n\n'
  }
  stubRequest('POST', `${server.url}/v1/chat/completions`).replies(200, events(), { headers: sse })
  expect(await listen(heardFirst)).toEqual(['Hel', 'lo after Hel'])
})

test('has its retry and its stream recorded, without its key, and replayed', async () => {
  server.handle = async (_, response) => {
    if (server.hits.length === 1) return void response.writeHead(500, { 'retry-after-ms': 1 }).end()
    response.writeHead(200, sse).write(event('Hel'))
    await pause(5)
    response.end(`${event('lo')}data: [DONE]\n\n`)
  }
  expect(await tape.record(listen)).toEqual(['Hel', 'lo'])
  expect(tape.text()).not.toContain(apiKey)
  expect(await tape.replay(listen)).toEqual(['Hel', 'lo'])
  expect(server.hits).toHaveLength(2)
})

test('replays a stream that it left half way', async () => {
  server.handle = (_, response) => void response.writeHead(200, sse).write(event('Hel'))
  const firstWord = () => listen(() => 'stop')
  expect(await tape.record(firstWord)).toEqual(['Hel'])
  expect(await tape.replay(firstWord)).toEqual(['Hel'])
  expect(server.hits).toHaveLength(1)
})
