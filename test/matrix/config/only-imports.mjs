import 'callbook/setup'
