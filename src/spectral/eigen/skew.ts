// The engine for a skew-Hermitian A and a positive definite M, whose eigenvalues are imaginary.
// M⁻¹·A and A⁻¹·M are skew in the inner product of M, so a real problem stays in real arithmetic.
import type { Session } from '../../core/driver.js';
import { complex, im, mul } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { BlockSpace } from '../../processes/block-space.js';
import { Inverse, pencilAt } from '../inverse.js';
import type { EigenEngine, EngineContext, Findings } from './engine.js';
import type { EigenProblem } from './problem.js';
import { nullPair, skewPairs } from './rayleigh-ritz.js';
import { isDense, nudgeFor, searchPencil, type Transformation } from './transformed-search.js';

export const skewEngine: EigenEngine = function* (problem, context) {
  const { A, M, method, target, field } = problem;
  if (!A.has('skew-hermitian') || target.kind === 'interval') return undefined;
  if (!['auto', 'dense', 'skew-lanczos'].includes(method)) return undefined;
  if (M && !M.has('hermitian')) return undefined;
  {
    using inverse = M && new Inverse(M, context.builder);
    if (inverse?.isDefinite === false) return undefined;
    if (target.kind !== 'near') {
      // All real parts are zero, and a tie goes to the larger modulus.
      const largest: EigenProblem = { ...problem, target: { kind: 'largest-magnitude' } };
      const geometry = new BlockSpace(A.space(field), M);
      return yield* find(largest, context, geometry, { inverse, factor: A }, 'products');
    }
  }
  // Whatever its real part, a point is nearest the same eigenvalues.
  const height = im(target.point);
  const near: EigenProblem = { ...problem, target: { kind: 'near', point: complex(0, height) } };
  if (height !== 0 || field === 'complex') return yield* nearHeight(near, context, height);

  using inverse = new Inverse(A, context.builder);
  if (!inverse.factors && A.rows % 2 === 1)
    return yield* nearHeight(near, context, nudgeFor(problem, 0));
  const geometry = new BlockSpace(A.space(field), M);
  const nulls = nullVectors(problem, inverse, geometry);
  return yield* find(
    near,
    context,
    geometry,
    { inverse, factor: M, shift: 0 },
    'solves with A',
    nulls,
  );
};

/** Inverts i·(A − i·height·M), which is Hermitian and so has a cheaper factorization. */
function* nearHeight(
  problem: EigenProblem,
  context: EngineContext,
  height: number,
): Session<Findings> {
  const { A, M } = problem;
  const [phase, shift] = [complex(0, 1), complex(0, height)];
  for (let nudge = 0; ; nudge = 2 * nudge + nudgeFor(problem, shift)) {
    using B = pencilAt(phase, A, height + nudge, M);
    using inverse = new Inverse(B, context.builder);
    if (inverse.nullity > 0) continue;
    const geometry = new BlockSpace(A.space('complex'), M);
    const transformation = { inverse, factor: M, shift: mul(phase, height + nudge), phase };
    return yield* find(problem, context, geometry, transformation, 'solves with A − near·M');
  }
}

/** Up to `count` orthonormal ones. The singular factors give a G with A·G·A = A, so x − G·A·x is one. */
function nullVectors({ A, count }: EigenProblem, inverse: Inverse, geometry: BlockSpace): Vector[] {
  const found: Vector[] = [];
  const [image, correction] = [geometry.vector(), geometry.vector()];
  while (found.length < Math.min(count, inverse.nullity)) {
    const x = geometry.fillNoise(geometry.vector());
    for (let pass = 0; pass < 3; pass++) {
      A.applyInto(x, image, false);
      inverse.apply(correction, image);
      geometry.normalizeBeside(found, geometry.space.combine(x, 1, x, -1, correction));
    }
    found.push(x);
  }
  return found;
}

function* find(
  problem: EigenProblem,
  { watch }: EngineContext,
  geometry: BlockSpace,
  transformation: Transformation,
  means: string,
  nulls: Vector[] = [],
): Session<Findings> {
  const { space } = geometry;
  const extract = (basis: Vector[]): Findings['pairs'] => [
    ...nulls.map((vector) => nullPair(space, vector)),
    ...skewPairs(problem.A, space, basis),
  ];
  const search = { ...transformation, geometry, symmetry: -1, excluded: nulls, extract } as const;
  const dense = isDense(problem);
  const process = dense ? 'reduces the whole space' : 'runs the skew Lanczos process';
  return {
    ...(yield* searchPencil(problem, search, watch)),
    method: dense ? 'dense' : 'skew-lanczos',
    reason: `A is skew, so its eigenvalues are imaginary. It ${process} on ${means}, in ${space.field} arithmetic.`,
  };
}
