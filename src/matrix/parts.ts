// A = H + S, with H Hermitian and S skew-Hermitian: the caller's parts, or else those of A.
import { countProducts } from '../core/counters.js';
import { SkewsolveError } from '../core/errors.js';
import { asOperator, LinearOperator, type Operator } from '../core/operator.js';
import type { OptionSchema } from '../core/options.js';
import { portable } from '../core/portable.js';
import { Resource } from '../core/resource.js';
import { abs, conj, type Field, mul, sub } from '../core/scalar.js';
import type { Vector, VectorSpace } from '../core/vector-space.js';
import { skewPart, sumOf, symmetricPart } from './operators.js';
import { SparseMatrix } from './sparse-matrix.js';

export interface PartOptions {
  /** H = (A + A*)/2, if you have it. An operator then needs no adjoint. */
  hermitianPart?: Operator;
  /** S = (A − A*)/2, likewise. */
  skewPart?: Operator;
}

export const partSchema: OptionSchema<PartOptions> = {
  hermitianPart: { type: 'operator', about: 'H = (A + A*)/2 (found from A)' },
  skewPart: { type: 'operator', about: 'S = (A − A*)/2 (found from A)' },
};

/** The relative error allowed when parts or factors from the caller are checked against A. */
export const mismatchLevel = 1e-8;

/** A, for use inside another operator, with its products still counted. */
export class CountedOperator extends LinearOperator {
  static {
    portable(this, 'CountedOperator');
  }

  override readonly hasAdjoint: boolean;

  constructor(private readonly A: LinearOperator) {
    super(A.rows, A.cols, A.field, A.structures);
    this.hasAdjoint = this.hold(A).hasAdjoint;
  }

  override space(field: Field): VectorSpace {
    return this.A.space(field);
  }

  applyInto(x: Vector, y: Vector, adjoint: boolean): void {
    countProducts(this.A);
    this.A.applyInto(x, y, adjoint);
  }
}

/** H and S of a matrix. Each is computed when it is first read, which must be during set-up. */
export class Parts extends Resource {
  static {
    portable(this, 'Parts');
  }

  /** Whether a product with S is made of products with A, and so is counted already. */
  readonly skewUsesA: boolean;
  private H: LinearOperator | undefined;
  private S: LinearOperator | undefined;

  constructor(
    private readonly A: LinearOperator,
    options: PartOptions,
  ) {
    super();
    const [H, S] = (['hermitianPart', 'skewPart'] as const).map(
      (name) => options[name] && fittingPart(A, options[name], name),
    );
    if (H || S) checkParts(A, H, S);
    this.hold(A);
    this.H = H && this.hold(H);
    this.S = S && this.hold(S);
    this.skewUsesA = !S && !(A instanceof SparseMatrix);
  }

  hermitian(): LinearOperator {
    return (this.H ??= this.derive(symmetricPart, this.S));
  }

  skew(): LinearOperator {
    return (this.S ??= this.derive(skewPart, this.H));
  }

  private derive(
    partOf: (A: Operator) => LinearOperator,
    other: LinearOperator | undefined,
  ): LinearOperator {
    if (this.A instanceof SparseMatrix) return this.own(partOf(this.A));
    using A = new CountedOperator(this.A);
    if (A.hasAdjoint) return this.own(partOf(A));
    if (other) return this.own(sumOf(A, other, 1, -1));
    throw new SkewsolveError(
      'ERR_STRUCTURE',
      'Splitting A needs products with the adjoint. Give A a multiplyAdjoint, or pass hermitianPart.',
    );
  }
}

function fittingPart(A: LinearOperator, given: Operator, name: string): LinearOperator {
  const part = asOperator(given, name);
  if (part.rows !== A.rows || part.cols !== A.cols) {
    const message = `${name} is ${part.rows}×${part.cols}; expected ${A.rows}×${A.cols}.`;
    throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
  }
  if (part.field === 'real' || A.field === 'complex') return part;
  throw new SkewsolveError('ERR_STRUCTURE', `${name} is complex, but A is real.`);
}

/** Two random vectors, on which operators can be compared without their adjoints. */
export class Probes {
  private readonly space: VectorSpace;
  private readonly vectors: Vector[];
  private readonly size: number;

  constructor(A: LinearOperator) {
    const space = (this.space = A.space(A.field));
    this.vectors = [16807, 48271].map((multiplier) => space.noise(space.allocate(), 7, multiplier));
    this.size = Math.max(...this.images(A).map((image) => space.norm(image)));
  }

  images(operator: LinearOperator): Vector[] {
    const images = this.vectors.map(() => this.space.allocate());
    operator.applyManyInto(this.vectors, images, false);
    return images;
  }

  /** Takes the second list from the first, in place. */
  subtract(images: Vector[], others: Vector[]): Vector[] {
    return images.map((image, k) => this.space.combine(image, 1, image, -1, others[k]));
  }

  vanish(images: Vector[]): boolean {
    return images.every((image) => this.space.norm(image) <= mismatchLevel * this.size);
  }

  /** Whether these are the images under an operator that equals `sign` times its adjoint. */
  areSymmetric(images: Vector[], sign: 1 | -1): boolean {
    const G = this.space.innerProducts(this.vectors, images);
    const gap = (i: number, j: number): number => abs(sub(G[j][i], mul(sign, conj(G[i][j]))));
    return Math.max(gap(0, 0), gap(0, 1), gap(1, 1)) <= mismatchLevel * this.size;
  }
}

function checkParts(A: LinearOperator, H?: LinearOperator, S?: LinearOperator): void {
  const probes = new Probes(A);
  const [ofH, ofS] = [H && probes.images(H), S && probes.images(S)];
  let rest = probes.images(A);
  for (const images of [ofH, ofS]) if (images) rest = probes.subtract(rest, images);
  const fit =
    probes.areSymmetric(ofH ?? rest, 1) &&
    probes.areSymmetric(ofS ?? rest, -1) &&
    (!H || !S || probes.vanish(rest));
  if (fit) return;
  const claims = [H && 'hermitianPart to be (A + A*)/2', S && 'skewPart to be (A − A*)/2'];
  const expected = claims.filter((claim) => claim !== undefined).join(' and ');
  throw new SkewsolveError('ERR_STRUCTURE', `The parts do not match A; expected ${expected}.`);
}
