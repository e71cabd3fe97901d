export function send(to: string): string {
  return `real ${to}`
}
