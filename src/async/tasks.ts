// Everything that a worker can be asked to do.
import { readySolverTask } from '../core/jobs/solve-task.js';
import type { Task } from '../core/jobs/task.js';
import { inverseTask } from '../factorizations/inverse.js';
import { eigenCall } from '../registry/eigenpairs.js';
import { expCall } from '../registry/exp-multiply.js';
import { leastSquaresCall } from '../registry/least-squares.js';
import { amplitudeCall } from '../registry/scattering-amplitude.js';
import { singularCall } from '../registry/singular-triplets.js';
import { adjointCall } from '../registry/solve-with-adjoint.js';
import { pairTask } from '../solvers/adjoint/adjoint-solver.js';
import {
  factorizeTask,
  matrixTask,
  nullSpaceTask,
  preconditionerTask,
  refactorTask,
  solverTask,
  successorTask,
} from './building.js';
import { setUpAndSolveTask } from './solving.js';

const listed: Task<never, unknown>[] = [
  amplitudeCall.task,
  adjointCall.task,
  eigenCall.task,
  expCall.task,
  factorizeTask,
  inverseTask,
  leastSquaresCall.task,
  matrixTask,
  nullSpaceTask,
  pairTask,
  preconditionerTask,
  readySolverTask,
  refactorTask,
  setUpAndSolveTask,
  singularCall.task,
  solverTask,
  successorTask,
];

export const tasks: ReadonlyMap<string, Task<unknown, unknown>> = new Map(
  listed.map((task) => [task.name, task]),
);
