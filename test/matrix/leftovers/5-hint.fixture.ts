import { stub } from 'callbook'

test('a file that was not set up is told the way out [fails only: install()]', () => void stub('send'))
