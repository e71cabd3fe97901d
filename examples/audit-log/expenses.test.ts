import { call, calls, matching, partial, spy } from 'callbook'
import { AuditLog, Expenses, type Entry } from './expenses'

const CARD = '4242424242424242'
let audit: AuditLog

beforeEach(() => {
  audit = new AuditLog()
  spy(audit, 'write')
  const expenses = new Expenses(audit)
  expenses.submit(1, 'kim', { cents: 1200, card: CARD })
  expenses.submit(2, 'sam', { cents: 800, card: CARD })
  expenses.approve(1, 'alex')
})

test('the real logger still writes', () => {
  expect(audit.lines).toHaveLength(3)
})

test('who approved', () => {
  const approvals = calls(call(audit.write, partial({ action: 'approved' })))
  expect(approvals).toMatchObject([{ args: [{ id: 1, by: 'alex' }] }])
})

test('the last entry for an id', () => {
  const last = calls(audit.write).findLast(({ args: [entry] }) => entry.id === 2)
  expect(last?.args[0].action).toBe('submitted')
})

test('nothing sensitive is logged', () => {
  const mentions = (text: string) => matching<Entry>((entry) => JSON.stringify(entry).includes(text))
  expect(audit.write).toHaveBeenCalledWith(mentions('4242'))
  expect(audit.write).not.toHaveBeenCalledWith(mentions(CARD))
})
