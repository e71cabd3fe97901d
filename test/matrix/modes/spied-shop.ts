export async function charge(cents: number): Promise<string> {
  return `real ${cents}`
}

export class Client {
  close(): string {
    return 'real'
  }
}

export class Pool extends Client {
  override close(): string {
    return 'pool'
  }
}

export const client = new Client()

export const api = Object.assign(() => 'real', { get: (path: string) => `real ${path}` })
