// Carries x through time in stretches, each as long as one Krylov space can cover accurately.
import { BoundOperator } from '../../core/bound-operator.js';
import type { Session } from '../../core/driver.js';
import { hasCode, SkewsolveError } from '../../core/errors.js';
import { outputVector } from '../../core/input.js';
import { breakdown, type Outcome } from '../../core/result.js';
import { mul } from '../../core/scalar.js';
import type { Builder } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import { normOf } from '../../dense/least-squares.js';
import { BlockSpace } from '../../processes/block-space.js';
import { KrylovDecomposition } from '../../processes/krylov-decomposition.js';
import type { Watch } from '../call.js';
import { Inverse, quotientMap } from '../inverse.js';
import type { ExpProblem, ExpResult } from './problem.js';
import {
  type Approximation,
  type Flow,
  type KrylovBasis,
  polynomialFlow,
  rationalFlow,
  ShortBasis,
} from './projections.js';
import { Resolvent } from './resolvent.js';

const basisSizes = { lanczos: 60, arnoldi: 32, 'shift-invert': 60 } as const;
type Method = keyof typeof basisSizes;

/** The estimates are leading terms and not bounds, so they must stay this far below the tolerance. */
const margin = 0.25;
/** Until then, slow modes that x hardly holds may not have shown themselves. */
const fewestSolves = 10;
/** Stretches of solves are few, so even a short one may take this share of the tolerance. */
const leastShareOfSolves = 0.1;
/** Their estimate is a difference of two approximations, in which rounding leaves this much. */
const noiseOfSolves = 64 * Number.EPSILON;
const mostStretchesOfSolves = 1000;

const overflow = breakdown(
  'x leaves the range of doubles after this time, or a product with A was not finite. Check the sign of t.',
);

export function unstarted({ v, field }: ExpProblem, outcome: Outcome, watch: Watch): ExpResult {
  const { iterations, elapsedMs } = watch;
  const state = { x: v.slice(), time: 0, states: [], field, errorEstimate: 0, method: 'none' };
  return { ...state, converged: false, ...outcome, iterations, elapsedMs };
}

export function* integrate(
  problem: ExpProblem,
  watch: Watch,
  builder: Builder,
): Session<ExpResult> {
  using massInverse = problem.M && new Inverse(problem.M, builder);
  if (massInverse?.nullity) {
    const message =
      'mass is singular, so exp(t·M⁻¹·A) does not exist. Eliminate the unknowns without mass.';
    throw new SkewsolveError('ERR_STRUCTURE', message);
  }
  using resolvent = new Resolvent(problem, builder);
  return yield* new Integration(problem, watch, massInverse, resolvent).run();
}

/** Times and spans are distances from 0 here. `direction` is their sign. */
class Integration {
  private readonly geometry: BlockSpace;
  private readonly direction: number;
  private readonly times: number[];
  private readonly end: number;
  private readonly states: Vector[] = [];
  /** M⁻¹·A has it in the geometry. */
  private readonly symmetry: 'hermitian' | 'skew-hermitian' | 'skew' | undefined;
  private x: Vector;
  private now = 0;
  private errorEstimate = 0;
  private method: Method | 'none' = 'none';
  /** What the last polynomial stretch covered. */
  private reach = Infinity;
  /** The most that a stretch of solves should try to cover. It is 0 if products are cheaper. */
  private stride: number | undefined;

  constructor(
    private readonly problem: ExpProblem,
    private readonly watch: Watch,
    private readonly massInverse: Inverse | undefined,
    private readonly resolvent: Resolvent,
  ) {
    const { A, M, field, times, method } = problem;
    const isDefinite = massInverse?.isDefinite ?? true;
    this.geometry = new BlockSpace(A.space(field), isDefinite ? M : undefined);
    this.direction = Math.sign(times[times.length - 1]);
    this.times = times.map(Math.abs);
    this.end = this.times[times.length - 1];
    this.x = problem.v;
    if (isDefinite && A.has('hermitian')) this.symmetry = 'hermitian';
    else if (isDefinite && A.has('skew-hermitian'))
      this.symmetry = field === 'real' ? 'skew' : 'skew-hermitian';
    if (method !== 'auto') this.stride = method === 'polynomial' ? 0 : Infinity;
  }

  *run(): Session<ExpResult> {
    const { problem, watch, states, times } = this;
    let outcome: Outcome | undefined;
    try {
      while (states.length < times.length && !outcome) {
        const length = this.geometry.space.norm(this.x);
        if (times[states.length] > this.now && length > 0) outcome = yield* this.stretch(length);
        else states.push(this.copyOfX());
      }
    } catch (error) {
      if (!hasCode(error, 'ERR_INTERRUPTED')) throw error;
      outcome = watch.interrupted();
    }
    const { errorEstimate, method } = this;
    const verdict = outcome ?? {
      status: 'converged',
      message: 'The estimated error meets the tolerance.',
    };
    return {
      x: outcome ? this.copyOfX() : states[states.length - 1],
      time: this.direction * (outcome ? this.now : this.end) + 0,
      ...{ states, field: problem.field, converged: !outcome, ...verdict, errorEstimate, method },
      iterations: watch.iterations,
      elapsedMs: watch.elapsedMs,
    };
  }

  private copyOfX(): Vector {
    return this.geometry.space.copy(outputVector(undefined, this.x.length), this.x);
  }

  private *stretch(length: number): Session<Outcome | undefined> {
    const { geometry, problem, now, end, stride = 0 } = this;
    const start = geometry.space.combine(geometry.vector(), 1 / length, this.x);
    const startLength = geometry.norm(start);
    const first = Math.min(this.times[this.states.length] - now, stride);
    const inverse = stride > 0 ? this.resolvent.prepare(this.direction * first) : undefined;
    const isShort = this.symmetry !== undefined && (!problem.M || this.massInverse?.factors);
    const method = (this.method = inverse ? 'shift-invert' : isShort ? 'lanczos' : 'arnoldi');
    using basis = this.basisOf(method, start, inverse);

    const last = this.times.findLast(
      (time) => time - now <= Math.min(stride, this.resolvent.reach),
    );
    const goals = inverse ? [first, Math.max(first, (last ?? 0) - now)] : [end - now];
    const flowOf = (): Flow => {
      const flow = inverse
        ? rationalFlow(basis, problem.field, this.resolvent.gamma)
        : polynomialFlow(basis, problem.field);
      return (span) => flow(this.direction * span);
    };
    for (let steps = 1; steps <= basisSizes[method] && basis.beta !== 0; steps++) {
      basis.step();
      const outcome = basis.beta < Infinity ? yield* this.watch.step(1 - now / end) : overflow;
      if (outcome) return outcome;
      const mayEnd = inverse
        ? steps >= fewestSolves && steps % 2 === 0
        : steps % 4 === 0 && end - now <= this.reach;
      if (!mayEnd) continue;
      const flow = flowOf();
      if (goals.every((span) => this.excess(flow(span), span) <= 1)) break;
    }

    const flow = flowOf();
    if (!inverse) {
      this.reach = this.longestSpan(flow, basis.vectors.length);
      if (!(now + this.reach > now)) return overflow;
    }
    const isFinite = this.advance(
      flow,
      inverse ? goals[1] : this.reach,
      basis,
      length * startLength,
    );
    if (!isFinite) return overflow;
    if (this.now === now) this.stride = first / 4;
    if (this.now < end && (this.now === now || this.stride === undefined)) this.choose();
    return undefined;
  }

  private basisOf(method: Method, start: Vector, inverse: Inverse | undefined): KrylovBasis {
    const { geometry, massInverse, symmetry } = this;
    const { A, M } = this.problem;
    if (method !== 'lanczos' || !symmetry) {
      const apply = inverse ? quotientMap(inverse, M, 1) : quotientMap(massInverse, A);
      return new KrylovDecomposition(geometry, apply, start);
    }
    const Mx = M ? geometry.vector() : start;
    M?.applyInto(start, Mx, false);
    if (M) geometry.giveBack([start]);
    const setting = { A: new BoundOperator(A, geometry.space), M: massInverse?.factors };
    return new ShortBasis(geometry, setting, Mx, symmetry);
  }

  /** The error over what a stretch of this span may add. Rounding hides one below ε of its start. */
  private excess({ coefficients, error }: Approximation, span: number): number {
    const length = normOf(coefficients);
    const isBySolves = this.method === 'shift-invert';
    const share = Math.max(span / this.end, isBySolves ? leastShareOfSolves : 0);
    const relative = Math.max(
      margin * this.problem.tolerance * share,
      isBySolves ? noiseOfSolves : 0,
    );
    return length < Infinity ? error / Math.max(relative * length, Number.EPSILON) : Infinity;
  }

  /** Within a few percent. The error grows like a power of the span, at most that of the basis size. */
  private longestSpan(flow: Flow, size: number): number {
    const left = this.end - this.now;
    let [low, high] = [0, Infinity];
    let span = Math.min(left, this.reach);
    while (low < left && high > 1.05 * low && span > 0) {
      const excess = this.excess(flow(span), span);
      if (excess <= 1) low = span;
      else high = span;
      const guess = excess < Infinity ? span * Math.max(excess, 1e-20) ** (-1 / size) : 0;
      if (low === 0)
        span = Math.max(span / 16, Math.min(guess, span / (this.reach < Infinity ? 1.05 : 2)));
      else if (high < Infinity) span = Math.sqrt(low) * Math.sqrt(high);
      else span = Math.min(left, Math.max(guess, 1.049 * span));
    }
    return low;
  }

  /** Moves up to `span` on, as far as the flow is accurate, and records the states on the way. */
  private advance(flow: Flow, span: number, { vectors }: KrylovBasis, length: number): boolean {
    const { geometry, times, states, now } = this;
    const { space } = geometry;
    const keepsNorm = this.symmetry !== undefined && this.symmetry !== 'hermitian';
    let error = 0;
    for (let covered = 0; covered < span && states.length < times.length;) {
      const toNext = times[states.length] - now;
      covered = Math.min(toNext, span);
      const approximation = flow(covered);
      if (this.method === 'shift-invert' && !(this.excess(approximation, covered) <= 1)) break;
      const { coefficients } = approximation;
      const x = outputVector(undefined, space.length);
      space.accumulate([x], vectors, [coefficients.map((c) => mul(keepsNorm ? 1 : length, c))]);
      if (keepsNorm) space.combine(x, length / geometry.norm(x), x);
      if (!space.isFinite(x)) return false;
      [this.x, this.now] = [x, covered === toNext ? times[states.length] : now + covered];
      if (covered === toNext) states.push(x);
      error =
        approximation.error /
        Math.max(normOf(coefficients), Number.EPSILON / this.problem.tolerance);
    }
    this.errorEstimate += error;
    return true;
  }

  /** Weighs products against solves for the time that is left. */
  private choose(): void {
    const { problem, symmetry, now, end, stride = Infinity } = this;
    const left = end - now;
    if (problem.method === 'shift-invert') {
      if (left > mostStretchesOfSolves * stride) this.stride = 0;
      return;
    }
    const products = (left / this.reach) * basisSizes[symmetry ? 'lanczos' : 'arnoldi'];
    const massFill = this.massInverse?.factors?.fill ?? 0;
    const passes = symmetry ? 6 : 2 * basisSizes.arnoldi;
    const stretches = Math.max(
      1 + Math.log10(left / (this.times[this.states.length] - now)),
      left / stride,
    );
    const oscillates = symmetry !== undefined && symmetry !== 'hermitian';
    const pays =
      !oscillates &&
      this.resolvent.pays(products, 2 * massFill + passes * problem.A.rows, stretches);
    this.stride = pays ? stride : 0;
  }
}
