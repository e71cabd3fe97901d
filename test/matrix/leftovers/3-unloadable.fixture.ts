import os from 'node:os'
import { stub } from 'callbook'

declare const vi: typeof jest

// Restoring the runner's mocks must not use up our chance to clean up.
;(typeof jest === 'undefined' ? vi : jest).restoreAllMocks()
stub(os, 'hostname').returns('left over')

throw new Error('This file throws while it loads.')
