// The engine for any pencil: Krylov-Schur on M⁻¹·A, or near a point on (A − shift·M)⁻¹·M.
import type { Session } from '../../core/driver.js';
import { singular } from '../../core/result.js';
import { abs, add, commonField, fieldOf, neg, type Scalar, sub } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { BlockSpace } from '../../processes/block-space.js';
import { Inverse, pencilAt } from '../inverse.js';
import type { EigenEngine, EngineContext, Findings } from './engine.js';
import type { EigenProblem } from './problem.js';
import { generalPairs } from './rayleigh-ritz.js';
import {
  areAccurate,
  isDense,
  nudgeFor,
  searchPencil,
  type Transformation,
} from './transformed-search.js';

const mostShifts = 3;
/** A shift that lies too near an eigenvalue moves by this share of the wanted values' spread. */
const retreat = 2 ** -7;

export const generalEngine: EigenEngine = function* (problem, context) {
  const { A, M, method, target } = problem;
  if (!['auto', 'dense', 'krylov-schur'].includes(method)) return undefined;
  if (target.kind === 'interval') return undefined;
  if (target.kind === 'near') return yield* nearPoint(problem, context, target.point);
  using inverse = M && new Inverse(M, context.builder);
  if (!inverse?.nullity) return yield* find(problem, context, { inverse, factor: A });
  return refusal(
    problem,
    'mass is singular, so some eigenvalues are infinite. Look for the finite ones with near.',
  );
};

function* nearPoint(
  problem: EigenProblem,
  context: EngineContext,
  point: Scalar,
): Session<Findings> {
  const { A, M } = problem;
  let findings: Findings | undefined;
  let offset = 0;
  for (let attempt = 0; attempt < mostShifts; attempt++) {
    const shift = add(point, offset);
    using B = pencilAt(1, A, neg(shift), M);
    using inverse = new Inverse(B, context.builder);
    if (inverse.nullity > 0) {
      offset = Math.max(nudgeFor(problem, point), offset * 2 ** 15);
      continue;
    }
    findings = yield* find(problem, context, { inverse, factor: M, shift });
    if (findings.outcome || areAccurate(problem, findings.pairs)) break;
    // Beside an eigenvalue, the rounding errors of the solves swamp the vectors of the others.
    const distances = findings.pairs.map(({ value }) => abs(sub(value, shift)));
    const step = retreat * Math.max(...distances);
    if (!(Math.min(...distances) < retreat * step)) break;
    offset += step;
  }
  const advice = 'Check that A and mass have no null vector in common.';
  return findings ?? refusal(problem, `A − λ·M is singular at every λ that was tried. ${advice}`);
}

function* find(
  problem: EigenProblem,
  { watch }: EngineContext,
  transformation: Transformation,
): Session<Findings> {
  const space = problem.A.space(commonField(problem.field, fieldOf(transformation.shift ?? 0)));
  const extract = (basis: Vector[]): Findings['pairs'] => generalPairs(problem, space, basis);
  const search = { ...transformation, geometry: new BlockSpace(space), extract };
  return { ...(yield* searchPencil(problem, search, watch)), ...choiceFor(problem) };
}

function choiceFor(problem: EigenProblem): Pick<Findings, 'method' | 'reason'> {
  const means = problem.target.kind === 'near' ? 'solves with A − near·M' : 'products';
  return isDense(problem)
    ? { method: 'dense', reason: `It finds the whole Schur form, from ${means}.` }
    : {
        method: 'krylov-schur',
        reason: `It relies on no symmetry, and runs Krylov-Schur on ${means}.`,
      };
}

function refusal(problem: EigenProblem, message: string): Findings {
  return { ...choiceFor(problem), field: 'complex', pairs: [], outcome: singular(message) };
}
