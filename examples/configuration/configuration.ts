import fs from 'node:fs'

export const LIMITS = { pageSize: 100 }

/** The request that an API client would make for one page of users. */
export function pageRequest(page: number): { path: string; headers: Record<string, string> } {
  const { API_VERSION = 'v1', API_TOKEN } = process.env
  return {
    path: `/${API_VERSION}/users?offset=${page * LIMITS.pageSize}&limit=${LIMITS.pageSize}`,
    headers: API_TOKEN ? { authorization: `Bearer ${API_TOKEN}` } : {},
  }
}

/** Later files override earlier ones. */
export function loadConfig(...paths: string[]): object {
  return Object.assign({}, ...paths.map((path) => JSON.parse(fs.readFileSync(path, 'utf8'))))
}
