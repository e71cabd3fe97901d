export interface Entry {
  action: 'submitted' | 'approved'
  id: number
  by: string
  details?: object
}

export class AuditLog {
  readonly lines: string[] = []

  write(entry: Entry): void {
    this.lines.push(JSON.stringify(entry))
  }
}

export class Expenses {
  constructor(private readonly audit: AuditLog) {}

  submit(id: number, by: string, claim: { cents: number; card: string }): void {
    this.audit.write({
      action: 'submitted',
      id,
      by,
      details: { cents: claim.cents, card: claim.card.slice(-4) },
    })
  }

  approve(id: number, by: string): void {
    this.audit.write({ action: 'approved', id, by })
  }
}
