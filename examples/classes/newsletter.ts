export class MailClient {
  constructor(readonly apiKey: string) {}

  format(name: string): string {
    return `Hello, ${name}!`
  }

  async deliver(_text: string): Promise<string> {
    throw new Error('No mail server is configured')
  }

  greet(name: string): Promise<string> {
    return this.deliver(this.format(name))
  }
}

export const sdk = { MailClient }

export class Subscriber {
  static readonly all: Subscriber[] = []
  constructor(readonly name: string) {}

  save(): void {
    Subscriber.all.push(this)
  }
}

export async function subscribe(name: string): Promise<string> {
  new Subscriber(name).save()
  return new sdk.MailClient('live-key').greet(name)
}
