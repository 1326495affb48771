// Sets up the solver for a rung of `auto`'s ladder, or says why it cannot be had.
import { hasCode } from '../core/errors.js';
import type { SolverOptions } from '../core/method.js';
import type { LinearOperator } from '../core/operator.js';
import { resolvePreconditioner } from '../core/resolve-preconditioner.js';
import { type Builder, type Solver, withBuilder } from '../core/solver.js';
import { type Analysis, analyze, flopsOf } from '../factorizations/analysis.js';
import { directDefinitions } from '../factorizations/definitions.js';
import { Factorization } from '../factorizations/factorization.js';
import { QrRefinement } from '../factorizations/qr-refinement.js';
import { Refinement } from '../factorizations/refinement.js';
import { Renumbering } from '../matrix/renumbering.js';
import { requireEntries, SparseMatrix } from '../matrix/sparse-matrix.js';
import { runtime } from '../native/runtime.js';
import { IncompleteFactorization, unstable } from '../preconditioners/incomplete/factorization.js';
import { coordinatesOfUnknowns } from '../preconditioners/multigrid/coordinates.js';
import { RestatedSolver } from '../solvers/restated-solver.js';
import type { DirectRung, IterativeRung, Rung } from './auto-rules.js';
import { solverClass } from './catalogue.js';

/** A method and its preconditioner, by id. */
export interface Choice {
  method: string;
  preconditioner: string;
}

/** Why a rung is passed over. */
export interface Refusal {
  why: string;
  /** A is singular, so only a factorization or a least-squares method is left. */
  singular?: boolean;
}

export function choiceOf({ method, ...rung }: Rung): Choice {
  const given = rung.kind === 'direct' ? undefined : rung.options?.preconditioner;
  return { method, preconditioner: typeof given === 'object' ? given.id : (given ?? 'none') };
}

export function nameOf({ method, preconditioner }: Choice): string {
  return preconditioner === 'none' ? `'${method}'` : `'${method}' with '${preconditioner}'`;
}

export function reasonFor(rung: Rung, analysis?: Analysis): string {
  const cost = analysis ? `, and factoring it takes ${flopsOf(analysis)}` : '';
  return `Chose ${nameOf(choiceOf(rung))}: ${rung.reason}${cost}.`;
}

const refusal = (rung: Rung, why: string): Refusal => ({
  why: `Passed over ${nameOf(choiceOf(rung))}: ${why}.`,
});

/** Runs set-up work, and turns the failures that another rung may avoid into a refusal. */
function unlessRefused<T>(rung: Rung, work: () => T): T | Refusal {
  try {
    return work();
  } catch (error) {
    if (hasCode(error, 'ERR_FACTORIZATION')) return refusal(rung, 'its set-up broke down');
    if (hasCode(error, 'ERR_UNFIT_PRECONDITIONER')) return refusal(rung, 'A is not definite');
    if (hasCode(error, 'ERR_STRUCTURE')) return refusal(rung, 'A is not of its kind');
    if (!hasCode(error, 'ERR_MEMORY_BUDGET') && !hasCode(error, 'ERR_SIZE_LIMIT')) throw error;
    return refusal(rung, 'it does not fit in the memory budget');
  }
}

/** An analysis, for the caller to dispose of, whose factorization is worth computing. */
export function affordableAnalysis(A: LinearOperator, rung: DirectRung): Analysis | Refusal {
  const { method, flopLimit } = rung;
  const matrix = requireEntries(A, `'${method}'`);
  const analysis = unlessRefused(rung, () => analyze(matrix, method, { flopLimit }));
  if ('why' in analysis) return analysis;
  const fits = analysis.peakBytes <= runtime.memoryBudget() - runtime.memoryInUse();
  const singular =
    analysis.structuralRank < Math.min(A.rows, A.cols) ||
    (method === 'skew-ldl' && A.rows % 2 === 1);
  if (fits && analysis.flops <= flopLimit) return analysis;

  analysis.dispose();
  const need = (analysis.peakBytes / 2 ** 20).toFixed(1);
  const why = fits
    ? `it would take ${flopsOf(analysis)}`
    : `it would need ${need} MiB, more than the memory budget leaves`;
  return { ...refusal(rung, why), singular };
}

export interface Built {
  solver: Solver;
  reason: string;
}

/** What every rung of one solver is built with. */
export interface Site {
  builder: Builder;
  renumber: boolean | 'auto';
  /** Factors in single precision are made sooner, but each solve with them takes longer. */
  factorPrecision: 'double' | 'auto';
  /** A point for each unknown. */
  coordinates: Float64Array | undefined;
}

export function build(site: Site, A: LinearOperator, rung: Rung): Built | Refusal {
  const { disguise } = rung;
  const B = disguise?.matrix ?? A;
  const built = rung.kind === 'direct' ? factor(site, B, rung) : iterate(site, B, rung);
  if (!disguise || 'why' in built) return built;
  return { ...built, solver: new RestatedSolver(A, disguise, built.solver) };
}

function iterate(site: Site, A: LinearOperator, rung: IterativeRung): Built | Refusal {
  const given = rung.options?.preconditioner;
  const setUp = (B: LinearOperator, order?: Int32Array): Built | Refusal => {
    using D = rung.diagonal && SparseMatrix.fromDiagonal(rung.diagonal);
    const made =
      typeof given === 'string'
        ? resolvePreconditioner(site.builder, settingsFor(site, given, A, order), D ?? B)
        : undefined;
    using M = made && rung.isCoarsened ? B.addCoarseLevels(made) : made;
    if (M instanceof IncompleteFactorization && M.instability > unstable)
      return refusal(rung, 'the factors are unstable');
    const Method = solverClass(rung.method);
    const options = { ...rung.options, preconditioner: M ?? given } as SolverOptions;
    return { solver: new Method(B, withBuilder(options, site.builder)), reason: reasonFor(rung) };
  };
  // A fault with the caller's own preconditioner is the caller's to hear of.
  if (typeof given === 'object') return setUp(A);
  return unlessRefused(rung, () => {
    const mayMove =
      rung.options?.split === undefined && (rung.isLong === true || site.renumber === true);
    using renumbering =
      rung.kind === 'iterative' ? Renumbering.of(A, mayMove && site.renumber) : undefined;
    const built = setUp(renumbering?.matrix ?? A, renumbering?.order);
    if (!renumbering || 'why' in built) return built;
    return { ...built, solver: new RestatedSolver(A, renumbering, built.solver) };
  });
}

function settingsFor(
  { coordinates }: Site,
  kind: string,
  A: LinearOperator,
  order?: Int32Array,
): object {
  if (kind === 'amg' && coordinates) {
    return {
      kind,
      coordinates: coordinatesOfUnknowns(requireEntries(A, kind), coordinates, order),
    };
  }
  // Left to adapt, these could grow into the complete factors, which a later rung makes sooner.
  if (kind === 'ilut' || kind === 'ildl') return { kind, strategy: 'fixed' };
  return kind === 'ic0' || kind === 'ilu0' ? { kind, precision: 'auto' } : { kind };
}

function factor(site: Site, A: LinearOperator, rung: DirectRung): Built | Refusal {
  const prepared = affordableAnalysis(A, rung);
  if ('why' in prepared) return prepared;
  using analysis = prepared;
  const built = unlessRefused(rung, () => {
    const matrix = requireEntries(A, `'${rung.method}'`);
    using factors = new Factorization(matrix, analysis, { precision: site.factorPrecision });
    const Kind = rung.method === 'qr' ? QrRefinement : Refinement;
    const solver = new Kind(directDefinitions[rung.method], A, {}).use(factors);
    return { solver, reason: reasonFor(rung, analysis) };
  });
  if (rung.method !== 'cholesky' || !('why' in built)) return built;
  const reason = `A is ${A.structure} but not definite`;
  return factor(site, A, { ...rung, method: 'ldl', reason });
}
