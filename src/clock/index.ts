export { clock } from './clock'
export type { Duration } from './duration'
