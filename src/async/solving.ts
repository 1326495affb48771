// The solves of a pool, which take a matrix and a method as well as a solver that is set up.
import { invalidArgument } from '../core/errors.js';
import { type FixedUnknowns, refuseFixed } from '../core/fixed.js';
import type { RightHandSide, VectorInput } from '../core/input.js';
import type { Scheduler } from '../core/jobs/scheduler.js';
import { inSystem, solveTask, type System } from '../core/jobs/solve-task.js';
import {
  type Call,
  columnOf,
  solverCall,
  submitSolve,
  submitSolveMany,
  submitSystems,
} from '../core/jobs/solving.js';
import {
  type LinearOperator,
  operatorFor,
  operatorForMany,
  type Operator,
  type OperatorInput,
} from '../core/operator.js';
import { checkOption } from '../core/options.js';
import {
  type ControlOptions,
  controlSchema,
  makeRequest,
  type ManyRunOptions,
  type RunOptions,
  runSchema,
  splitOptions,
  withDefaults,
} from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import { Factorization } from '../factorizations/factorization.js';
import { type MethodOptions, setUpAndSolve } from '../registry/solve.js';

export type Target = OperatorInput | Solver | Factorization;

/** One system of a batch. */
export interface BatchSystem<
  Given extends OperatorInput = Operator,
  Side extends RightHandSide = VectorInput,
> {
  A: Given;
  b: Side;
  x0?: VectorInput;
  fixed?: FixedUnknowns;
}

export const setUpAndSolveTask = solveTask('solve', ({ target, options }, requests) =>
  setUpAndSolve(target as LinearOperator, options as MethodOptions, requests),
);

export async function solveOn(
  scheduler: Scheduler,
  A: Target,
  b: RightHandSide,
  options: RunOptions,
): Promise<SolveResult> {
  return submitSolve(
    scheduler,
    parse(A, options, () => operatorFor(A, b, options)),
    b,
  );
}

export async function solveManyOn(
  scheduler: Scheduler,
  A: Target,
  columns: readonly RightHandSide[],
  options: ManyRunOptions,
): Promise<SolveResult[]> {
  return submitSolveMany(
    scheduler,
    parse(A, options, () => operatorForMany(A, columns, options)),
    columns,
  );
}

export async function solveBatchOn(
  scheduler: Scheduler,
  given: readonly BatchSystem<OperatorInput, RightHandSide>[],
  options: MethodOptions,
): Promise<SolveResult[]> {
  if (!Array.isArray(given)) throw invalidArgument('systems', given, 'an array of { A, b }');
  checkOption('options', options, { type: 'object' });
  refuseFixed(options, 'Give it with each system, as { A, b, fixed }.');
  const [own, methodOptions] = splitOptions(options, controlSchema);
  const run = withDefaults({}, own);
  const shared: MethodOptions = { ...methodOptions, tolerance: run.tolerance };
  const systems = Array.from(
    given as BatchSystem<OperatorInput, RightHandSide>[],
    (system, k): System => {
      try {
        checkOption('The system', system, { type: 'object' });
        const target = operatorFor(system.A, system.b, run);
        const request = makeRequest(target, system.b, {
          x0: system.x0,
          fixed: system.fixed,
          ...run,
        });
        return { target, options: shared, columns: [columnOf(request, undefined)] };
      } catch (error) {
        throw inSystem(k, error);
      }
    },
  );
  if (systems.length === 0) return [];
  return submitSystems(scheduler, setUpAndSolveTask, systems, run, (results) => results);
}

/** Checks the first argument and the options, and separates the method's from the solve's. */
function parse<Run extends ControlOptions>(
  A: Target,
  options: Run,
  toOperator: () => LinearOperator,
): Call<Run> {
  const given = A instanceof Factorization ? A.keptSolver() : A;
  if (given instanceof Solver) return solverCall(given, options);
  const target = toOperator();
  checkOption('options', options, { type: 'object' });
  const [own, methodOptions] = splitOptions(options, runSchema);
  const run = withDefaults({}, own) as Run;
  methodOptions.tolerance = run.tolerance;
  return { task: setUpAndSolveTask, subject: { target, options: methodOptions }, run };
}
