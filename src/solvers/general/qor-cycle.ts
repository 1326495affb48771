import { breakdown } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { abs, add, conj, div, mul, re, type Scalar } from '../../core/scalar.js';
import { HessenbergQr } from '../../processes/hessenberg-qr.js';
import {
  inner,
  OptimalBasis,
  type Projection,
  TridiagonalBasis,
} from '../../processes/optimal-basis.js';
import { RightPreconditioned, unusableProduct } from './long-cycle.js';

export interface QorSettings {
  restart: number;
  variant: 'safe' | 'paper' | 'tridiagonal';
  skipThreshold: number;
}

/** Below this cosine GMRES stagnates, and no optimal vector exists. */
const stagnation = 1e-8;

const paperFormFailed = breakdown(
  "v*Av vanished: GMRES stagnates here, and the paper's form cannot go on. Use variant 'safe'.",
);

/**
 * One cycle of the optimal Q-OR method (Meurant 2017). The optimal column is h = s + (α/ω)·t, with
 * t = (V*V)⁻¹conj(ν) and ω = g*t. Where GMRES gains little, that vector would be nearly parallel to
 * the one before, so the safe variant takes the orthogonal h = s and forms no iterate. The next
 * optimal step is that of GMRES again.
 */
export function* qorCycle(
  run: Run,
  { restart, variant, skipThreshold }: QorSettings,
  basis: OptimalBasis = new (variant === 'tridiagonal' ? TridiagonalBasis : OptimalBasis)(
    run.space,
    run.r,
    run.residualNorm,
  ),
): Steps {
  const { residualNorm } = run;
  const K = new RightPreconditioned(run);
  const qr = new HessenbergQr(run.space.field, residualNorm);
  const skipped: Scalar[][] = [];
  run.formIterate = (into) => {
    if (qr.columns > 0) K.correct(into, basis.vectors, qr.solveGalerkin());
  };

  const lastStep = Math.min(restart, run.stepsLeft);
  for (let k = 1; k <= lastStep; k++) {
    const projection = basis.project(K.apply(run.vector(), basis.vectors[k - 1]));
    if (!projection) return qr.columns > 0 ? undefined : unusableProduct;
    const { h, progress, reachable } = optimalColumn(basis, projection, skipped.length === 0);
    if (variant !== 'safe' && !(abs(projection.g[k - 1]) > stagnation)) return paperFormFailed;

    const isNeeded = k === lastStep || reachable * residualNorm <= run.target;
    const isOptimal = variant !== 'safe' || progress > (isNeeded ? stagnation : skipThreshold);
    const column = basis.append(projection, isOptimal ? h : projection.s);
    const isInvariant = !(abs(column[k]) > 0);
    skipped.push(column);
    if (isOptimal) {
      for (const waiting of skipped.splice(0)) qr.push(waiting);
      yield isInvariant ? 0 : residualNorm / abs(basis.nu[k]);
    } else if (!isInvariant) {
      yield residualNorm * reachable;
    }
    if (isInvariant) return qr.columns > 0 ? undefined : unusableProduct;
  }
  return undefined;
}

/**
 * Also gives the relative residual that GMRES reaches at this step, and the cosine c by which that
 * is √(1 − c²) of the one before. After an optimal step only the last entry of t is nonzero.
 */
function optimalColumn(
  basis: OptimalBasis,
  { g, s, alpha }: Projection,
  afterOptimal: boolean,
): { h: Scalar[]; progress: number; reachable: number } {
  const u = basis.nu.map(conj);
  const last = u.length - 1;
  const t = afterOptimal ? u.map((entry, i) => (i === last ? entry : 0)) : basis.solveGram(u);
  const omega = inner(g, t);
  const distance = Math.sqrt(Math.max(alpha, 0));
  const sigma = Math.hypot(distance * Math.sqrt(re(inner(u, t))), abs(omega));
  return {
    h: s.map((entry, i) => add(entry, mul(div(alpha, omega), t[i]))),
    progress: abs(omega) / sigma,
    reachable: distance / sigma,
  };
}
