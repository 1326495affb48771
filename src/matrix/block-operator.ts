import { invalidArgument, SkewsolveError } from '../core/errors.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { checkOptions } from '../core/options.js';
import { portable } from '../core/portable.js';
import { commonField, widthOf } from '../core/scalar.js';
import { type Structure, structures, structureSet } from '../core/structure.js';
import { type Vector, VectorSpace } from '../core/vector-space.js';
import { assembled, CompositeOperator } from './operators.js';
import { SparseMatrix } from './sparse-matrix.js';

type Pair<T> = readonly [T, T];

/** A square operator [A₁₁ A₁₂; A₂₁ A₂₂] with square diagonal blocks. */
export class BlockOperator extends CompositeOperator {
  static {
    portable(this, 'BlockOperator');
  }

  override readonly hasAdjoint: boolean;
  /** The size of the first block. */
  readonly split: number;
  /** An undefined block is zero. */
  readonly blocks: Pair<Pair<LinearOperator | undefined>>;

  /** @internal */
  constructor(blocks: BlockOperator['blocks'], sizes: Pair<number>, structure?: Structure) {
    const parts = blocks.flat().filter((block) => block !== undefined);
    const field = commonField(...parts.map((block) => block.field));
    const n = sizes[0] + sizes[1];
    super(n, n, field, structure && structureSet(field, structure));
    this.blocks = blocks;
    this.split = sizes[0];
    this.hasAdjoint = parts.map((block) => this.hold(block)).every((block) => block.hasAdjoint);
  }

  /** @internal */
  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    const cut = this.split * widthOf(this.fieldOfCall(x, y));
    const inputs = [x.subarray(0, cut), x.subarray(cut)];
    for (const [i, output] of [y.subarray(0, cut), y.subarray(cut)].entries()) {
      const [left, right] = adjoint ? this.blocks.map((row) => row[i]) : this.blocks[i];
      if (left) left.applyInto(inputs[0], output, adjoint);
      else output.fill(0);
      if (!right) continue;
      this.workspace.lend(output.length, (added) => {
        right.applyInto(inputs[1], added, adjoint);
        new VectorSpace(output.length, 'real').combine(output, 1, output, 1, added);
      });
    }
  }

  /** @internal */
  assemble(): SparseMatrix {
    const sizes = [this.split, this.rows - this.split];
    const block = (i: number, j: number): SparseMatrix => {
      const given = this.blocks[i][j];
      return given ? assembled(given) : SparseMatrix.zeros(sizes[i], sizes[j]);
    };
    using A = block(0, 0);
    using B = block(0, 1);
    using C = block(1, 0);
    using D = block(1, 1);
    return SparseMatrix.fromBlocks([
      [A, B],
      [C, D],
    ]);
  }
}

/** [[A₁₁, A₁₂], [A₂₁, A₂₂]], where null stands for a zero block. `structure` is taken on trust. */
export function blockOperator(
  given: Pair<Pair<Operator | null | undefined>>,
  options: { structure?: Structure } = {},
): BlockOperator {
  checkOptions(options, 'blockOperator', {
    structure: { type: 'choice', choices: structures, about: 'the structure of the whole' },
  });
  const isPair = (value: unknown): boolean => Array.isArray(value) && value.length === 2;
  if (!isPair(given) || !given.every(isPair)) {
    throw invalidArgument('blocks', given, '[[A11, A12], [A21, A22]]');
  }
  const block = (i: number, j: number): LinearOperator | undefined =>
    given[i][j] ? asOperator(given[i][j], `blocks[${i}][${j}]`) : undefined;
  const blocks = [
    [block(0, 0), block(0, 1)],
    [block(1, 0), block(1, 1)],
  ] as const;
  const sizeOf = (k: number): number =>
    blocks[k][k]?.rows ?? blocks[k][1 - k]?.rows ?? blocks[1 - k][k]?.cols ?? 0;
  const sizes = [sizeOf(0), sizeOf(1)] as const;
  for (const [k, part] of blocks.flat().entries()) {
    const [i, j] = [k >> 1, k & 1];
    if (!part || (part.rows === sizes[i] && part.cols === sizes[j])) continue;
    const message = `blocks[${i}][${j}] is ${part.rows}×${part.cols}; expected ${sizes[i]}×${sizes[j]}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  return new BlockOperator(blocks, sizes, options.structure);
}
