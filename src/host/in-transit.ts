import { shared } from './shared'

/**
 * How many intercepted requests are on their way to a stub, or replies on their way back. A request whose stub has
 * not answered yet is not counted.
 */
export const inTransit = shared('in-transit', () => ({ count: 0 }))
