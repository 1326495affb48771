import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { portable } from '../../core/portable.js';
import type { Run, Steps } from '../../core/run.js';
import type { Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import { Arnoldi } from '../../processes/arnoldi.js';
import { HessenbergQr } from '../../processes/hessenberg-qr.js';
import {
  type LongCycleOptions,
  longRestart,
  longRestartRule,
  RightPreconditioned,
  unusableProduct,
} from './long-cycle.js';

/** A smaller cosine means that H is singular to half the digits, and has no useful iterate. */
const leastCosine = 1e-8;

/** The full orthogonalization method (Saad 1981): Arnoldi's process with a Galerkin condition. */
export class Fom extends IterativeSolver {
  static {
    portable(this, 'Fom');
  }

  static readonly definition = {
    id: 'fom',
    summary: 'residual orthogonal to the Krylov space; for any matrix',
    complex: true,
    preconditioner: 'fixed',
    options: { restart: longRestartRule },
  } as const satisfies MethodDefinition<LongCycleOptions>;

  protected override readonly scalable = 'both';
  private readonly restart: number | undefined;

  constructor(A: Operator, options: LongCycleOptions = {}) {
    super(Fom.definition, A, options);
    this.restart = options.restart;
  }

  protected steps(run: Run): Steps {
    return fomCycle(run, this.restart ?? longRestart(run.space, 1));
  }
}

/** One cycle. A step whose Galerkin iterate does not exist keeps the one before. */
export function* fomCycle(run: Run, restart: number): Steps {
  const K = new RightPreconditioned(run);
  const arnoldi = new Arnoldi(run, run.r, run.residualNorm);
  const qr = new HessenbergQr(run.space.field, run.residualNorm);
  let y: Scalar[] = [];
  let residual = run.residualNorm;
  run.formIterate = (into) => {
    K.correct(into, arnoldi.vectors, y);
  };

  while (qr.columns < restart && !arnoldi.exhausted) {
    const least = qr.push(arnoldi.step(K.apply));
    if (!(qr.lastPivot > 16 * Number.EPSILON * qr.largest)) {
      return y.length > 0 ? undefined : unusableProduct;
    }
    if (qr.lastCosine > leastCosine) [y, residual] = [qr.solveGalerkin(), least / qr.lastCosine];
    yield residual;
  }
  return undefined;
}
