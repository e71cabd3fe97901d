import fs, { mkdir, readFile, rename, writeFile } from 'node:fs/promises'
import { anyArgs, call, faults, resolved, stub } from 'callbook'
import { Volume } from 'memfs'

/** Keeps a backup, and never leaves the settings half written. */
async function saveSettings(changes: object): Promise<void> {
  const before = await readFile('/app/settings.json', 'utf8')
  await mkdir('/app/backup', { recursive: true })
  await writeFile('/app/backup/settings.json', before)
  await writeFile('/app/settings.tmp', JSON.stringify({ ...JSON.parse(before), ...changes }))
  await rename('/app/settings.tmp', '/app/settings.json')
}

let disk: Volume

// All of node:fs/promises works on a new volume in each test. No module mock is needed.
beforeEach(() => {
  disk = Volume.fromJSON({ '/app/settings.json': '{"theme":"light"}' })
  for (const [name, real] of Object.entries(fs)) {
    if (typeof real === 'function')
      stub(fs, name as 'readFile').does((...args) =>
        Reflect.get(disk.promises, name).apply(disk.promises, args),
      )
  }
})

test('the files end up as they should, in a safe order', async () => {
  await saveSettings({ theme: 'dark' })

  expect(disk.toJSON()).toEqual({
    '/app/settings.json': '{"theme":"dark"}',
    '/app/backup/settings.json': '{"theme":"light"}',
  })
  expect([resolved(call(fs.writeFile, '/app/settings.tmp', anyArgs)), fs.rename]).toHaveBeenCalledInOrder()
})

test('a full disk leaves the settings as they were', async () => {
  stub(fs, 'writeFile').when('/app/settings.tmp', anyArgs).rejects(faults.diskFull())

  await expect(saveSettings({ theme: 'dark' })).rejects.toMatchObject({ code: 'ENOSPC' })

  expect(disk.readFileSync('/app/settings.json', 'utf8')).toBe('{"theme":"light"}')
})
