// CG and SQMR for P⁻¹K in the bilinear form of H. Each step multiplies by K once, and applies the
// method's Pair (see pair.ts) once.
import { breakdown, indefinite } from '../../core/result.js';
import type { Steps } from '../../core/run.js';
import { re } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { type Halves, type Pair, type Parts, roundingLevel } from './pair.js';

/** The recurrence that the two share (Stoll 2008, Algorithm 2.4). It keeps run.r up to date. */
class Recurrence {
  /** z*Hz, where z = P⁻¹r. */
  rho = 0;
  /** p*H·P⁻¹K·p, after probe(). */
  delta = 0;
  residualNorm: number;
  /** ‖z‖₂. */
  zNorm = 0;
  private firstZNorm = 0;
  private readonly p: Vector;
  private readonly vectors: readonly Halves[];

  constructor(
    private readonly parts: Parts,
    private readonly pair: Pair,
    private readonly x: Vector,
  ) {
    this.p = parts.run.vector();
    this.vectors = Array.from({ length: 5 }, () => parts.halves());
    this.residualNorm = parts.run.residualNorm;
    this.start();
  }

  /** r and z drift apart by rounding, so z may vanish while r stands still. */
  get exhausted(): boolean {
    return this.zNorm < Number.EPSILON * this.firstZNorm;
  }

  get atRoundingLevel(): boolean {
    return this.residualNorm < roundingLevel * this.parts.run.residualNorm;
  }

  start(): void {
    const { space, r } = this.parts.run;
    const [z, w] = this.vectors;
    this.pair(z, w, this.parts.halves(r));
    this.rho = re(space.dot(w.all, z.all));
    this.firstZNorm = this.zNorm = space.measuredNorm(z.all);
    space.copy(this.p, z.all);
  }

  probe(): void {
    const { A, space } = this.parts.run;
    const [, , Kp, u, v] = this.vectors;
    A.apply(Kp.all, this.p);
    this.pair(u, v, Kp);
    this.delta = re(space.dot(this.p, v.all));
  }

  advance(): void {
    const { space, r } = this.parts.run;
    const [z, w, Kp, u, v] = this.vectors.map(({ all }) => all);
    const [previous, a] = [this.rho, this.rho / this.delta];
    this.residualNorm = space.combineNorm(r, 1, r, -a, Kp);
    space.combine(w, 1, w, -a, v);
    this.rho = re(space.combineDot(w, z, 1, z, -a, u));
    this.zNorm = space.measuredNorm(z);
    const move = { iterate: this.x, step: a, direction: this.p };
    space.stepAndTurn(move, 1, z, this.rho / previous, this.p);
  }

  /** Whether advance() would divide by zero, now or at the step after. */
  get brokenDown(): boolean {
    const a = this.rho / this.delta;
    return a === 0 || !Number.isFinite(a);
  }
}

/** What to do about a form that is not positive. 'restart' follows a change to the pair. */
export type Guard = () => 'stop' | 'restart' | 'continue';

export function* hCg(parts: Parts, pair: Pair, guard: Guard): Steps {
  const cg = new Recurrence(parts, pair, parts.run.x);
  while (!cg.exhausted) {
    cg.probe();
    if (!(cg.rho > 0 && cg.delta > 0)) {
      if (cg.atRoundingLevel) break;
      const response = guard();
      if (response === 'stop') return notDefinite;
      if (response === 'restart') {
        cg.start();
        continue;
      }
    }
    if (cg.brokenDown) return vanished;
    cg.advance();
    yield cg.residualNorm;
  }
  return undefined;
}

/** The CG iterates, smoothed into those of simplified QMR (Freund and Nachtigal 1994). */
export function* sqmr(parts: Parts, pair: Pair): Steps {
  const { run } = parts;
  const { space } = run;
  const [lead, smoothResidual] = [run.zeros(), run.copyOf(run.r)];
  // The CG iterate is x + lead.
  const cg = new Recurrence(parts, pair, lead);
  let tau = cg.zNorm;
  while (!cg.exhausted) {
    cg.probe();
    if (cg.brokenDown) return cg.atRoundingLevel ? undefined : vanished;
    cg.advance();
    const length = Math.hypot(tau, cg.zNorm);
    const [c, s] = [tau / length, cg.zNorm / length];
    tau = c * cg.zNorm;
    const move = { iterate: run.x, step: c * c, direction: lead };
    space.stepAndTurn(move, s * s, lead);
    yield space.combineNorm(smoothResidual, s * s, smoothResidual, c * c, run.r);
  }
  return undefined;
}

const notDefinite = indefinite(
  'The inner product of this method is not positive definite: a scale is wrong, or the blocks are ' +
    "not as it needs them. Leave the scales automatic, or use outerMethod 'sqmr'.",
);
const vanished = breakdown(
  'The recurrence met a vanishing inner product; the matrix may be singular. Try other scales, or ' +
    "the method 'block-diagonal'.",
);
