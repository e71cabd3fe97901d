export interface Database {
  read(id: string): Promise<string>
  write(id: string, name: string): Promise<void>
}

export interface Profiles {
  nameOf(id: string): Promise<string>
  rename(id: string, name: string): Promise<void>
}

/** Caches the read itself, so a rename also drops one that is still under way. */
export function cachedProfiles(db: Database): Profiles {
  const cache = new Map<string, Promise<string>>()
  return {
    nameOf(id) {
      if (!cache.has(id)) cache.set(id, db.read(id))
      return cache.get(id)!
    },
    async rename(id, name) {
      await db.write(id, name)
      cache.delete(id)
    },
  }
}

/** Wrong: a slow read can put the old name into the cache after the rename has cleared it. */
export function staleProfiles(db: Database): Profiles {
  const cache = new Map<string, string>()
  return {
    async nameOf(id) {
      if (!cache.has(id)) cache.set(id, await db.read(id))
      return cache.get(id)!
    },
    async rename(id, name) {
      await db.write(id, name)
      cache.delete(id)
    },
  }
}
