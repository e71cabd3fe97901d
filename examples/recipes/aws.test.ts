import { HeadObjectCommand, NotFound, PutObjectCommand, S3Client } from '@aws-sdk/client-s3'
import { fromPartial, instanceOf, mock } from 'callbook'

async function uploadOnce(s3: S3Client, Key: string, Body: string): Promise<string | undefined> {
  try {
    return (await s3.send(new HeadObjectCommand({ Bucket: 'reports', Key }))).ETag
  } catch (error) {
    if (!(error instanceof NotFound)) throw error
    return (await s3.send(new PutObjectCommand({ Bucket: 'reports', Key, Body }))).ETag
  }
}

// A mock is strict: a command with no rule fails the test, and nothing is ever sent.
const s3 = mock(S3Client)

test('a report that is already there is not uploaded again', async () => {
  s3.send.when(instanceOf(HeadObjectCommand)).resolves(fromPartial({ ETag: 'old' }))

  expect(await uploadOnce(s3, 'may.csv', 'a,b')).toBe('old')
})

test('a missing report is uploaded', async () => {
  s3.send.when(instanceOf(HeadObjectCommand)).rejects(new NotFound({ message: 'Not Found', $metadata: {} }))
  s3.send
    .expects(instanceOf(PutObjectCommand, { input: { Key: 'may.csv', Body: 'a,b' } }))
    .resolves(fromPartial({ ETag: 'new' }))

  expect(await uploadOnce(s3, 'may.csv', 'a,b')).toBe('new')
})
