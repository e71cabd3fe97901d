import { committed, fake, transactional } from 'callbook'

export interface Bank {
  debit(account: string, cents?: number): Promise<void>
  credit(account: string, cents?: number): Promise<void>
}

export const bank = (options?: { outside?: 'commit' | 'fail' }) => transactional(fake<Bank>('db'), options)

/** The first argument of each call that lasted. */
export const lasted = (db: object) => committed(db).map(({ args }) => args[0])

export const boom = new Error('boom')

export const ignore = () => {}
