const offline = (channel: string): never => {
  throw new Error(`${channel} is not configured`)
}

export const Sms = { send: (_phone: string, _text: string): string => offline('SMS') }
export const Email = { send: (_address: string, _text: string): string => offline('Mail') }
export const Push = { send: (_device: string, _text: string): string => offline('Push') }

export interface Customer {
  email: string
  phone?: string
  devices: string[]
}

/** Tells a customer on every channel they have, and gives the ids of the messages. */
export function notify({ email, phone, devices }: Customer, text: string): string[] {
  const bySms = phone ? [Sms.send(phone, text)] : []
  return [...bySms, Email.send(email, text), ...devices.map((device) => Push.send(device, text))]
}
