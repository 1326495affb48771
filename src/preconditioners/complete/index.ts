export type { DirectMethod, FactorOrdering } from '../../native/direct.js';
export type { Factorization, Factors, Inertia, SignedLog } from './factorization.js';
export { factorize, type FactorizeOptions } from './factorize.js';
