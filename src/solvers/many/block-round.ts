import type { Round, RoundSteps } from '../../core/column-driver.js';
import type { Column, Iterate } from '../../core/column.js';
import type { OptionRule } from '../../core/options.js';
import type { Run } from '../../core/run.js';
import { abs, div, neg, type Scalar } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { BandLanczos } from '../../processes/band-lanczos.js';
import { BandLeastSquares } from '../../processes/band-least-squares.js';
import type { Shadow } from '../../processes/two-sided.js';
import { type ManyOptions, worstFirst } from './many-solver.js';
import { seedRound } from './seed-round.js';

export interface BlockQmrOptions extends ManyOptions {
  /**
   * A vector is deflated when at most this share of it is new. Default: a thousandth of the
   * tolerance, from 1e-14 to 1e-10.
   */
  deflationTolerance?: number;
}

export const deflationRule: OptionRule = {
  type: 'number',
  min: 0,
  max: 0.1,
  about: 'new share of a vector below which it is deflated (tolerance/1000, at most 1e-10)',
};

interface BlockSettings {
  shadow: Shadow;
  deflationTolerance: number | undefined;
}

/**
 * The next round of block QMR. A column on which a block has gained nothing is instead solved
 * alone, where W*V cannot be singular.
 */
export function blockRound(
  seeds: readonly Column[],
  open: readonly Column[],
  { shadow, deflationTolerance }: BlockSettings,
): Round {
  const stuck = worstFirst(open).find((column) => column.judge.fruitless > 0);
  if (stuck) return seedRound(stuck, [], shadow);
  const followers = open.filter((column) => !seeds.includes(column));
  const tolerance = seeds.reduce(
    (least, { judge }) => Math.min(least, judge.relative(judge.criterion.target)),
    1,
  );
  const level = deflationTolerance ?? Math.max(1e-14, Math.min(1e-10, tolerance / 1000));
  const steps = (run: Run): RoundSteps => blockSteps(run, seeds, followers, shadow, level);
  return { leaders: seeds, followers, steps };
}

/**
 * Block QMR (Freund and Malhotra 1997) on the seeds, with the followers projected as in seedSteps
 * (Kilmer, Miller and Rappaport, §5). Every column stays in τ, so a deflation sets none aside. A
 * step takes one product on each side for each seed that has not been deflated.
 */
export function* blockSteps(
  run: Run,
  seeds: readonly (Iterate & { target: number })[],
  followers: readonly Iterate[],
  shadow: Shadow,
  deflationTolerance: number,
): RoundSteps {
  const { space } = run;
  const columns = [...seeds, ...followers];
  const [X, R] = [columns.map(({ x }) => x), columns.map(({ r }) => r)];
  const lanczos = new BandLanczos(run, R.slice(0, seeds.length), shadow, deflationTolerance);
  const qr = new BandLeastSquares(seeds.length, columns.length);
  // The latest directions, and F = A·P.
  const [P, F]: Vector[][] = [[], []];

  let projected = 0;
  const projectFollowers = (): void => {
    const W = lanczos.leftVectorsFrom(projected);
    const hasWork = W.length > 0 && followers.length > 0;
    const products = hasWork ? space.innerProducts(W, R.slice(seeds.length)) : [];
    for (const [c, column] of products.entries()) {
      for (const [i, product] of column.entries()) {
        qr.row(projected + i)[seeds.length + c] = div(product, lanczos.deltas[projected + i]);
      }
    }
    projected += W.length;
  };
  const appendDirection = (list: Vector[], next: Vector, theta: Scalar[]): void => {
    const older = list.slice(list.length - (theta.length - 1));
    if (older.length > 0) space.accumulate([next], older, [theta.slice(0, -1).map(neg)]);
    list.push(space.combine(next, div(1, theta[older.length]), next));
  };

  for (const [c, { entries }] of lanczos.start().entries()) {
    for (const [i, entry] of entries.entries()) qr.row(i)[c] = entry;
  }
  projectFollowers();

  while (!lanczos.hasEnded) {
    const products = lanczos.step();
    let reach = 0;
    for (const product of products) {
      const theta = qr.push(product);
      if (!(abs(theta[theta.length - 1]) > 0)) return undefined;
      appendDirection(P, product.z, theta);
      appendDirection(F, product.image, theta);
      reach = theta.length;
    }
    projectFollowers();
    const rows = products.map(() => qr.finishRow());
    const Y = columns.map((_, c) => rows.map((row) => row[c]));
    space.accumulate(X, P.slice(-rows.length), Y);
    space.accumulate(
      R,
      F.slice(-rows.length),
      Y.map((y) => y.map(neg)),
    );
    lanczos.recycle(...P.splice(0, P.length - reach), ...F.splice(0, F.length - reach));
    for (const seed of seeds) seed.norm = space.norm(seed.r);
    yield;
    // Deflation puts a floor under the residuals, which a restart removes.
    if (seeds.every(({ target }, c) => qr.residual(c) <= 1e-3 * target)) break;
  }
  return undefined;
}
