/**
 * @jest-environment jsdom
 * @vitest-environment jsdom
 */
import { act, render, screen } from '@testing-library/react'
import { userEvent } from '@testing-library/user-event'
import { clock, stub } from 'callbook'
import { useEffect, useState } from 'react'

type Search = (text: string) => Promise<string[]>

function SearchBox({ search }: { search: Search }) {
  const [text, setText] = useState('')
  const [hits, setHits] = useState<string[]>([])
  useEffect(() => {
    if (!text) return
    const timer = setTimeout(() => search(text).then(setHits), 300)
    return () => clearTimeout(timer)
  }, [text, search])
  return (
    <>
      <input type="search" value={text} onChange={(event) => setText(event.target.value)} />
      <output>{hits.join(', ')}</output>
    </>
  )
}

test('searches once, 300 ms after the last key', async () => {
  clock.freeze()
  const user = userEvent.setup({ advanceTimers: clock.advance })
  const search = stub<Search>('search').resolves(['teapot', 'teacup'])
  render(<SearchBox search={search} />)

  await user.type(screen.getByRole('searchbox'), 'tea')
  await act(() => clock.advance(299))
  expect(search).not.toHaveBeenCalled()

  await act(() => clock.advance(1))
  expect(search).toHaveBeenCalledWithSequence([['tea']])
  expect(screen.getByRole('status').textContent).toBe('teapot, teacup')
})

test('findBy waits out the debounce and a slow answer', async () => {
  clock.freeze()
  const user = userEvent.setup({ advanceTimers: clock.advance })
  render(<SearchBox search={stub<Search>('search').resolves(['teapot'], { delay: 200 })} />)

  await user.type(screen.getByRole('searchbox'), 'tea')

  expect(await screen.findByText('teapot')).toBe(screen.getByRole('status'))
})
