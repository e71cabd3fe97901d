import { frameOf, here, stackLines, type Site } from '../../report/site'

// Enough to get from a dispatcher or an agent, through the client's own frames, to the user's line.
const DEPTH = 40

const ownSite = here(1, here)

/**
 * The stack without our own frames, which lie between the client's. In a build, `frameOf` skips them by their folder
 * anyway.
 */
function withoutPatches(site: Site): string[] {
  const folder = frameOf(ownSite)?.file.replace(/[^/]+$/, '')
  return stackLines(site).filter((text) => !folder || !text.includes(folder))
}

/** Where the request that is starting was made. Its stack begins at the user's line, which runners then show. */
export function requestSite(): Site {
  const whole = here(DEPTH)
  return {
    get stack() {
      const frames = withoutPatches(whole)
      const frame = frameOf({ stack: frames.join('\n') })
      const first = frames.findIndex((text) => text.includes(`:${frame?.line}:${frame?.column}`))
      return first < 0 ? '' : frames.slice(first).join('\n')
    },
  }
}
