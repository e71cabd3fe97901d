import { eventBus, fake, mocked, stub } from 'callbook'
import { runner } from '../support'

const pause = () => new Promise((resolve) => setTimeout(resolve, 20))
const shared: any[] = [stub('send'), fake<any>('api', { url: 'real' }), eventBus()]
const native: any = runner.fn()

describe('what concurrent tests share', () => {
  for (const name of ['first', 'second']) {
    test.concurrent(`has only what the ${name} one assigns`, async () => {
      for (const it of shared) it.note = name
      if (name === 'first') delete shared[1].url
      await pause()
      expect(shared.map((it) => [it.note, Object.keys(it).includes('note'), 'note' in it])).toEqual(
        shared.map(() => [name, true, true]),
      )
      expect(Object.hasOwn(shared[1], 'url')).toBe(name !== 'first')
    })

    test.concurrent(`answers and lists calls for the ${name} one, if it is mocked`, async () => {
      mocked(native).returns(name)
      await pause()
      expect(native(name)).toBe(name)
      await pause()
      expect(native.mock.calls).toEqual([[name]])
    })
  }

  afterAll(() => {
    expect([...shared.map((it) => Object.hasOwn(it, 'note')), shared[1].url]).toEqual([
      false,
      false,
      false,
      'real',
    ])
    expect(native()).toBeUndefined()
  })
})
