export interface Accounts {
  balance(account: string): Promise<number>
  debit(account: string, cents: number): Promise<void>
  credit(account: string, cents: number): Promise<void>
}

export interface Bank extends Accounts {
  transaction<T>(work: (tx: Accounts) => Promise<T>): Promise<T>
}

/** Moves all of the money, or none. */
export function transfer(db: Bank, from: string, to: string, cents: number): Promise<void> {
  return db.transaction(async (tx) => {
    if ((await tx.balance(from)) < cents) throw new Error(`${from} cannot cover ${cents} cents`)
    await tx.debit(from, cents)
    await tx.credit(to, cents)
  })
}

/** The same with a common slip: the debit is made on `db`, so a rollback does not undo it. */
export function leakyTransfer(db: Bank, from: string, to: string, cents: number): Promise<void> {
  return db.transaction(async (tx) => {
    await db.debit(from, cents)
    await tx.credit(to, cents)
  })
}
