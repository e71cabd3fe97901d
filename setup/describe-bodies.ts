import type { DescribeBody } from '../src/scope/current'
import { isPaused, openBody, pauseBody } from '../src/scope/describe-body'
import { abandonScope } from '../src/scope/lifecycle'
import type { Scope } from '../src/scope/scope'
import type { Losses } from './losses'

/** The scopes of a file's describe bodies. `Block` is what the runner has for a describe. */
export interface DescribeBodies<Block> {
  bodyOf(block: Block): DescribeBody
  /** Most describes have no such scope: it opens when the body first patches or configures something. */
  scopeOf(block: Block): Scope | undefined
  /** Call it when the file has been collected. */
  checkAllEnded(losses: Losses, part: string): void
}

/**
 * `follow` gives a describe's titles, and calls `onEnd` when its body is over. It gives `undefined` if the runner
 * offers no way to know when that is.
 */
export function describeBodies<Block>(
  file: Scope,
  follow: (block: Block, onEnd: () => void) => readonly string[] | undefined,
): DescribeBodies<Block> {
  const bodies = new Map<Block, DescribeBody>()
  const scopes = new Map<Block, Scope>()

  function open(block: Block): Scope | undefined {
    const titles = follow(block, () => pauseBody(scopes.get(block)!))
    if (titles) scopes.set(block, openBody({ file: file.identity!.file, titles, occurrence: 0 }))
    return scopes.get(block)
  }

  return {
    bodyOf(block) {
      if (!bodies.has(block)) bodies.set(block, { scope: () => scopes.get(block) ?? open(block) })
      return bodies.get(block)!
    },
    scopeOf: (block) => scopes.get(block),
    checkAllEnded(losses, part) {
      for (const scope of scopes.values()) {
        if (scope.closed || isPaused(scope)) continue
        abandonScope(scope)
        losses.fail(part, 'what a describe body patched was not in place for its tests')
      }
    },
  }
}
