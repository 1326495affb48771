export { innerSolver, type InnerSolver, type InnerSolverOptions } from './inner-solver.js';
