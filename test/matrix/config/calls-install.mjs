import { install } from 'callbook/setup'

install()
