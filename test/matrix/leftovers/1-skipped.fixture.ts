import os from 'node:os'
import { stub } from 'callbook'

stub(os, 'hostname').returns('left over')

test.skip('the only test [is skipped]', () => {})
