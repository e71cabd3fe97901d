export async function sendSms(_to: string, _text: string): Promise<string> {
  throw new Error('This would send a real message')
}
