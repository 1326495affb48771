// The option `renumber`: it restates a method's other options for the new numbering.
import { hasCode, invalidArgument, SkewsolveError } from '../core/errors.js';
import { sizedVector } from '../core/input.js';
import { interruptible } from '../core/interrupt.js';
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { checkOptions } from '../core/options.js';
import { checkSignal, controlSchema, splitOptions } from '../core/request.js';
import { resolvePreconditioner } from '../core/resolve-preconditioner.js';
import type { Builder, Solver } from '../core/solver.js';
import { directDefinitions } from '../factorizations/definitions.js';
import { Renumbering } from '../matrix/renumbering.js';
import { requireEntries, SparseMatrix } from '../matrix/sparse-matrix.js';
import { RestrictedPreconditioner } from '../preconditioners/composition/restricted.js';
import { coordinatesOfUnknowns } from '../preconditioners/multigrid/coordinates.js';
import { RestatedSolver } from '../solvers/restated-solver.js';

export interface RenumberOption {
  /**
   * Runs an iterative method, and builds its preconditioner, in a numbering that keeps neighbours
   * close together. 'auto' does so only where it pays. Default: 'auto' for the method 'auto', and
   * false for the others.
   */
  renumber?: boolean | 'auto';
}

type Settings = Record<string, unknown>;

export function checkRenumber(renumber: unknown): void {
  if (renumber === undefined || renumber === 'auto' || typeof renumber === 'boolean') return;
  throw invalidArgument('renumber', renumber, "true, false or 'auto'");
}

/** A solver in the new numbering, or undefined if the caller's is to be kept. */
export function renumberedSolver(
  builder: Builder,
  operator: Operator,
  definition: MethodDefinition,
  { renumber, ...options }: SolverOptions & RenumberOption,
): Solver | undefined {
  const A = asOperator(operator);
  const obstacle = obstacleIn(definition, A, options);
  if (obstacle !== undefined && renumber === true) {
    const message = `renumber cannot be used here, since ${obstacle}. Leave it out, or pass 'auto'.`;
    throw new SkewsolveError('ERR_UNSUPPORTED', message);
  }
  if (obstacle !== undefined) return undefined;

  const [control] = splitOptions(options, controlSchema);
  checkOptions(control, `'${definition.id}'`, controlSchema);
  checkSignal(control.signal);
  const startedAt = performance.now();
  const solver = interruptible(control, () => {
    const given = options.preconditioner;
    const settings = movableSettings(given);
    // Moving each vector there and back for a preconditioner costs about what the products gain.
    const wanted = settings || renumber === true ? renumber : false;
    using renumbering = Renumbering.of(A, wanted, nodeSizeIn(settings ?? {}, A));
    if (!renumbering) return undefined;
    const { matrix, order } = renumbering;
    const enclose = (preconditioner: unknown): Solver => {
      const restated = { ...options, method: definition.id, preconditioner, nullSpace: undefined };
      return new RestatedSolver(A, renumbering, builder.createSolver(matrix, restated), control);
    };
    if (!order) return enclose(given);
    if (settings) {
      try {
        return enclose('kind' in settings ? movedSettings(settings, A, renumbering) : given);
      } catch (error) {
        // Set-up in the caller's numbering may succeed, and otherwise fails in the caller's terms.
        if (error instanceof SkewsolveError && !hasCode(error, 'ERR_INTERRUPTED')) return undefined;
        throw error;
      }
    }
    const M = resolvePreconditioner(builder, given, A);
    using made = M === given ? undefined : M;
    using moved = M && new RestrictedPreconditioner(made ?? M, order);
    return enclose(moved);
  });
  if (solver) solver.setupMs = performance.now() - startedAt;
  return solver;
}

function obstacleIn(
  { id, assumes, formsBlocks }: MethodDefinition,
  A: LinearOperator,
  options: SolverOptions,
): string | undefined {
  if (!(A instanceof SparseMatrix) || A.rows !== A.cols) return 'A is not a square SparseMatrix';
  if (Object.hasOwn(directDefinitions, id)) return `'${id}' has an ordering of its own`;
  if (assumes === 'blocks' || formsBlocks) return `'${id}' depends on the blocks of A`;
  const { preconditioner, ...own } = splitOptions(options, controlSchema)[1];
  const name = Object.keys(own).find((key) => key === 'split' || !isFreeOfNumbering(own[key]));
  return name && `the option '${name}' is stated in the given numbering`;
}

/** Whether a value is made of numbers, words and flags alone, with no vector or matrix inside. */
function isFreeOfNumbering(value: unknown): boolean {
  if (Object(value) !== value) return true;
  const isPlain = Object.getPrototypeOf(value) === Object.prototype;
  return isPlain && Object.values(value as object).every(isFreeOfNumbering);
}

/** The settings of a preconditioner that can be built anew; undefined for any other. */
function movableSettings(given: unknown): Settings | undefined {
  if (Object(given) !== given) return {};
  const { nearNullspace, coordinates, ...rest } = given as Settings;
  return typeof rest.kind === 'string' && isFreeOfNumbering(rest) ? (given as Settings) : undefined;
}

function nodeSizeIn({ blockSize }: Settings, A: LinearOperator): number {
  const size = Number.isInteger(blockSize) ? (blockSize as number) : 0;
  return size > 1 && size <= A.rows ? size : 0;
}

function movedSettings(given: Settings, A: LinearOperator, renumbering: Renumbering): Settings {
  const settings = { ...given };
  const { nearNullspace, coordinates } = given;
  if (coordinates !== undefined) {
    const matrix = requireEntries(A, 'coordinates');
    const blockSize = nodeSizeIn(given, A);
    settings.coordinates = coordinatesOfUnknowns(matrix, coordinates, renumbering.order, blockSize);
  }
  if (!Array.isArray(nearNullspace)) return settings;
  const move = (vector: unknown): Float64Array => {
    const { length } = renumbering.matrix.space(renumbering.matrix.field);
    return renumbering.forward(sizedVector(vector, 'nearNullspace', length));
  };
  return { ...settings, nearNullspace: nearNullspace.map(move) };
}
