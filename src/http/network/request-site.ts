import { frameOf, here, stackLines, type Site } from '../../report/site'

// Enough to get from a dispatcher or an agent, through the client's own frames, to the user's line.
const DEPTH = 40

/** Where the request that is starting was made. Its stack begins at the user's line, which runners then show. */
export function requestSite(): Site {
  const whole = here(DEPTH)
  return {
    get stack() {
      const frame = frameOf(whole)
      const frames = stackLines(whole)
      const first = frames.findIndex((text) => text.includes(`:${frame?.line}:${frame?.column}`))
      return first < 0 ? '' : frames.slice(first).join('\n')
    },
  }
}
