import { calls, clock, faults, jobQueue, partial, spy } from 'callbook'
import { createTransport } from 'nodemailer'

// This transport composes each mail in full, and sends none.
const transport = createTransport({ jsonTransport: true }, { from: 'shop@example.com' })

const sendReceipt = ({ to }: { to: string }) =>
  transport.sendMail({
    to,
    subject: 'Your receipt',
    attachments: [{ filename: 'receipt.txt', content: '42.00' }],
  })

test('a mail is sent, counted and inspected', async () => {
  const sendMail = spy(transport, 'sendMail')

  await expect(() => sendReceipt({ to: 'kim@example.com' })).toChangeValue(() => calls(sendMail).length, {
    by: 1,
  })

  expect(sendMail).toHaveBeenCalledWith(
    partial({ subject: 'Your receipt', attachments: [{ filename: 'receipt.txt' }] }),
  )
  expect(calls(sendMail)[0].value).toMatchObject({
    envelope: { from: 'shop@example.com', to: ['kim@example.com'] },
  })
})

test('a job sends it later, and tries again when the server is down', async () => {
  clock.freeze()
  const sendMail = spy(transport, 'sendMail').rejects(faults.connectionRefused(), { times: 1 })
  const jobs = jobQueue({ receipt: sendReceipt })

  await jobs.add('receipt', { to: 'kim@example.com' }, { delay: '5m', attempts: 2 })
  await jobs.perform()
  expect(sendMail).not.toHaveBeenCalled()

  await clock.advance('5m')
  await jobs.perform()
  expect(jobs).toHavePerformed('receipt', { to: 'kim@example.com' })
  expect(calls(sendMail).map(({ outcome }) => outcome)).toEqual(['rejected', 'resolved'])
})
