export { everyFault } from './every-fault'
export type { FaultRun } from './run'
export { faults } from './system-errors'
