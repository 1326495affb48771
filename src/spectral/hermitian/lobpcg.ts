// The locally optimal block preconditioned conjugate gradient method (Knyazev 2001), on a basis
// [X P W] that is kept orthonormal (Duersch, Shao, Yang and Gu 2018).
import type { Session } from '../../core/driver.js';
import { checkInterrupt } from '../../core/interrupt.js';
import type { LinearMap } from '../../core/linear-map.js';
import { add, conj, mul, re, readScalar, type Scalar, writeScalar } from '../../core/scalar.js';
import { type Vector, VectorSpace } from '../../core/vector-space.js';
import { projectedEigenpairs } from '../../dense/hermitian-eigenpairs.js';
import { orthonormalize } from '../../processes/gram-schmidt.js';
import type { LockedPairs } from './locked-pairs.js';
import type { Side } from './pencil.js';

type Projected = ReturnType<typeof projectedEigenpairs>;

/** The shares of the tolerance and of the allowance for rounding that it aims at. */
const [aim, roundingAim] = [0.5, 0.1];
/** The allowance for rounding costs a product, and changes slowly. */
const stepsBetweenGauges = 10;
/** It gives up if the residuals do not halve in this many steps and as many as it has taken before. */
const leastPatience = 200;

/**
 * Locks the `count` pairs at one end. The block holds them all, and so every copy of a repeated
 * value. It returns false, with nothing locked, as soon as `patience` says so of the steps taken.
 */
export function* lobpcg(
  locked: LockedPairs,
  side: Side,
  preconditioner: LinearMap | undefined,
  patience?: (steps: number) => boolean,
): Session<boolean> {
  const { blocks, form, problem, watch, gauge } = locked;
  const { space } = blocks;
  const { count, tolerance } = problem;
  // The last wanted pair converges by its gap to the first beyond the block.
  const size = Math.min(space.size, count + 1 + Math.floor(count / 4));
  let X = blocks.withoutImages(blocks.orthonormalize([], blocks.noise(size)));
  let P: Vector[] = [];
  /** P*·A·P. */
  let onP: Scalar[][] = [];
  let floors: number[] = [];
  let best = { excess: Infinity, step: 0 };

  for (let step = 0; !locked.outcome; step++) {
    checkInterrupt();
    const R = blocks.times(form.A, X);
    const onX = space.innerProducts([...X, ...P], R);
    const values = onX.map((column, j) => re(column[j]));
    const MX = form.M ? blocks.times(form.M, X) : X;
    const norms = R.map((r, j) => space.combineNorm(r, 1, r, -values[j], MX[j]));
    const scales = values.map((value, j) => Math.abs(value) * (form.M ? space.norm(MX[j]) : 1));
    if (form.M) blocks.giveBack(MX);
    if (step % stepsBetweenGauges === 0) floors = X.map((x, j) => gauge.rounding(values[j], x));
    const excesses = norms.map((norm, j) =>
      norm === 0 ? 0 : norm / Math.max(aim * tolerance * scales[j], roundingAim * floors[j]),
    );
    const excess = Math.max(...excesses.slice(0, count));
    if (excess < best.excess / 2) best = { excess, step };
    const isStalled = step > 2 * best.step + leastPatience;
    if (step > 0 && (excess <= 1 || isStalled) && (excess <= 1 || patience?.(Infinity) !== false)) {
      blocks.giveBack(R);
      break;
    }
    if (isStalled || patience?.(step) === false) {
      blocks.giveBack(X, P, R);
      return false;
    }

    const active = [...X.keys()].filter((j) => excesses[j] > 1);
    const residuals = active.map((j) => R[j]);
    const directions = preconditioner ? blocks.times(preconditioner, residuals) : residuals;
    blocks.giveBack(R.filter((r) => !directions.includes(r)));
    const W = blocks.withoutImages(blocks.orthonormalize([...X, ...P], directions));
    const S = [...X, ...P, ...W];
    const AW = blocks.times(form.A, W);
    const pairs = projectedEigenpairs(space.field, [
      ...onX,
      ...onP.map((column, j) => [...onX.map((own) => conj(own[X.length + j])), ...column]),
      ...(W.length > 0 ? space.innerProducts(S, AW) : []),
    ]);
    blocks.giveBack(AW);
    if (side === 1) pairs.reverse();
    const next = nextDirections(
      new VectorSpace(S.length - size, space.field),
      pairs.slice(size),
      active,
    );
    const columns = [
      ...pairs.slice(0, size).map(({ coordinates }) => coordinates),
      ...next.columns,
    ];
    X = blocks.combinations(S, columns);
    [P, onP] = [X.splice(size), next.projection];
    blocks.giveBack(S);
    const relative = excess * aim * tolerance;
    locked.outcome = yield* watch.step(relative);
  }
  locked.pairs.push(...X.slice(0, count).map((x) => locked.pairOf(x)));
  blocks.giveBack(X.slice(count), P);
  return true;
}

/**
 * The next P, in the basis: what the active columns of the old X have in the Ritz vectors that the
 * new X leaves out. `projection` is P*·A·P.
 */
function nextDirections(
  small: VectorSpace,
  rest: Projected,
  active: readonly number[],
): { columns: Scalar[][]; projection: Scalar[][] } {
  const basis: Vector[] = [];
  for (const j of rest.length > 0 ? active : []) {
    const z = small.allocate();
    for (const [k, { coordinates }] of rest.entries()) {
      writeScalar(z, k, small.field, conj(coordinates[j]));
    }
    if (orthonormalize(small, basis, z).remainder > 0) basis.push(z);
  }
  const Q = basis.map((q) => rest.map((_, k) => readScalar(q, k, small.field)));
  const sum = (term: (k: number) => Scalar): Scalar =>
    rest.reduce<Scalar>((total, _, k) => add(total, term(k)), 0);
  return {
    columns: Q.map((q) =>
      rest[0].coordinates.map((_, i) => sum((k) => mul(rest[k].coordinates[i], q[k]))),
    ),
    projection: Q.map((q) => Q.map((p) => sum((k) => mul(conj(p[k]), mul(rest[k].value, q[k]))))),
  };
}
