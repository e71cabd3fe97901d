import { call, committed, fake, scope, transactional, type Mock } from 'callbook'
import { leakyTransfer, transfer, type Bank } from './transfer'

let db: Mock<Bank>

beforeEach(() => {
  db = transactional(fake<Bank>('db'), { outside: 'fail' })
  db.balance.resolves(1000)
})

test('commits the debit and the credit together', async () => {
  await transfer(db, 'kim', 'sam', 500)

  expect(db).toHaveCommitted([call(db.debit, 'kim', 500), call(db.credit, 'sam', 500)])
})

test('rolls the debit back when the credit fails', async () => {
  db.credit.rejects(new Error('account closed'))

  await expect(transfer(db, 'kim', 'sam', 500)).rejects.toThrow('account closed')

  expect(db.debit).toHaveBeenCalledWith('kim', 500)
  expect(db).toHaveRolledBack()
  expect(committed(db)).toEqual([])
})

test('moves nothing when the balance is too low', async () => {
  db.debit.expects().never()

  await expect(transfer(db, 'kim', 'sam', 5000)).rejects.toThrow('kim cannot cover 5000 cents')
})

test('a debit that misses the transaction is caught, even on the happy path', async () => {
  const run = scope(() => leakyTransfer(db, 'kim', 'sam', 500))

  await expect(run).rejects.toThrow(/db\.debit\("kim", 500\) at .* was called outside any transaction/)
})
