export type { SolveEvent } from '../core/diagnostics.js';
export type { MatrixInput, PreconditionerSettings } from './building.js';
export * from './default-pool.js';
export { type PoolOptions, SolverPool } from './pool.js';
export type { PoolCounters } from '../core/jobs/scheduler.js';
export type { BatchSystem } from './solving.js';
export { receive, share, type Shareable, type Ticket } from './tickets.js';
