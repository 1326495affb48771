export { blockDiagonalPreconditioner, blockTriangularPreconditioner } from './blocks.js';
export { type CustomOptions, customPreconditioner } from './custom.js';
export { innerSolver, type InnerSolver, type InnerSolverOptions } from './inner-solver.js';
export type { TraitOptions } from './parts.js';
export {
  permutedPreconditioner,
  productPreconditioner,
  scaledPreconditioner,
  type Scaling,
} from './product.js';
export { type SumOptions, sumPreconditioner } from './sum.js';
export { type LowRankUpdate, woodburyPreconditioner } from './woodbury.js';
