import { type BuildOptions, withinLimits } from '../core/define-preconditioner.js';
import { invalidArgument } from '../core/errors.js';
import { checkedVector, type VectorInput } from '../core/input.js';
import { checkInterrupt } from '../core/interrupt.js';
import { checkSquare } from '../core/method.js';
import { asOperator, type Operator } from '../core/operator.js';
import type { OptionSchema } from '../core/options.js';
import type { AnyFloat64Array, FieldScalar } from '../core/returned.js';
import type { Scalar } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';
import { TwoLevelArnoldi } from '../processes/two-level-arnoldi.js';
import { Blocks, type SplitOption, splitRule } from '../solvers/blocks.js';
import { blockColumns } from '../solvers/general/quadratic-range/block-columns.js';

export interface TwoLevelArnoldiOptions extends SplitOption {
  /** Default: 50. It takes fewer if the Krylov space is invariant. */
  steps?: number;
}

/** Each matrix is an array of columns. */
export interface TwoLevelDecomposition {
  /** Orthonormal bases of the two halves of the Krylov space. */
  V: [AnyFloat64Array[], AnyFloat64Array[]];
  /** The ordinary Arnoldi basis is [V₁R₁; V₂R₂]. */
  R: [FieldScalar[][], FieldScalar[][]];
  /** The Hessenberg matrix. Column k has k + 2 entries. */
  H: FieldScalar[][];
}

const schema: OptionSchema<TwoLevelArnoldiOptions> = {
  split: splitRule,
  steps: { type: 'integer', min: 0, about: 'steps to take (50)' },
};

/** The two-level Arnoldi process on a 2×2 block matrix, from a vector in A's field. */
export function twoLevelArnoldi(
  A: Operator,
  start: VectorInput,
  options: TwoLevelArnoldiOptions & BuildOptions = {},
): TwoLevelDecomposition {
  const name = 'twoLevelArnoldi';
  const operator = asOperator(A);
  checkSquare(name, operator);
  const space = operator.space(operator.field);
  const r = checkedVector(start, 'start', space.length);
  if (space.norm(r) === 0) throw invalidArgument('start', start, 'a vector that is not zero');

  return withinLimits(name, options, schema, ({ split, steps = 50 }: TwoLevelArnoldiOptions) => {
    using blocks = new Blocks(operator, split, name);
    const workspace = new Workspace();
    const vector = ({ length }: VectorSpace = space): Vector => workspace.borrow(length);
    const multiply = blockColumns(operator, blocks, undefined, vector);
    const process = new TwoLevelArnoldi({ space, split: blocks.sizes[0], vector, multiply }, r);
    const H: Scalar[][] = [];
    while (H.length < steps && !process.exhausted) {
      checkInterrupt();
      H.push(process.step());
    }
    const R = Array.from({ length: H.length + Number(!process.exhausted) }, (_, k) =>
      process.columnOfR(k),
    );
    const [first, second] = [0, 1].map((block) => {
      const own = [...process.directions.entries()].filter(([, found]) => found.block === block);
      return {
        V: own.map(([, found]) => found.vector.slice()),
        R: R.map((column) => own.map(([i]) => column[i])),
      };
    });
    return { V: [first.V, second.V], R: [first.R, second.R], H };
  });
}
