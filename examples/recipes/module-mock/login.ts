import { sendSms } from './sms'

export function sendCode(phone: string, code: number): Promise<string> {
  return sendSms(phone, `Your code is ${code}`)
}
