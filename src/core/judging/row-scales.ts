// The sizes of a system's equations, and the scalings that bring them to a common one.
import type { BoundOperator } from '../bound-operator.js';
import type { LinearOperator, RowSummary } from '../operator.js';
import type { Vector, VectorSpace } from '../vector-space.js';
import { invert, largest, moduli, rangeOf, unweigh, weigh } from './weights.js';

/** Rows within this factor of each other are alike: weights could move a norm by no more. */
export const likeSpread = 10;
/** Beyond this factor, a few more steps no longer make up for the scale, and methods need help. */
const badSpread = 1e3;
/** Beyond this one, a method without a preconditioner gets nowhere on the system as it stands. */
const hopelessSpread = 1e5;
/** A sweep of equilibration about halves the logarithm of the spread, until it stalls. */
const mostSweeps = 20;
const [balancedSpread, leastGain] = [2, 0.95];
/** With three random products, the errors in the sizes seldom move a norm threefold. */
const probeSeeds = [48271, 69621, 40692];

/** The system diag(left)·A·diag(right). An absent factor is I. */
export interface Scaling {
  left: Vector | undefined;
  right: Vector | undefined;
}

/** Those of A and of A* are kept on A. A field under a symbol does not travel to a worker. */
const known = Symbol('row scales');
type Remembering = LinearOperator & { [known]?: [RowScales?, RowScales?] };

/** The rows of A, or of A*. A row's size is the sum of its entries' moduli. */
export class RowScales {
  /** The largest size, which is ‖A‖∞. */
  readonly largest: number;
  /** The inverses of the sizes, unless the rows are alike. */
  readonly weights: Vector | undefined;
  /** Whether the sizes differ by orders of magnitude. */
  readonly isBad: boolean;
  readonly isHopeless: boolean;
  private readonly rowSpace: VectorSpace;
  private readonly columnSpace: VectorSpace;
  private readonly isSymmetric: boolean;
  private twoSided: Scaling | undefined;
  private roots: Vector | undefined;
  private spreadOfColumns: number | undefined;

  private constructor(
    private readonly A: LinearOperator,
    private readonly adjoint: boolean,
    probedSizes?: Vector,
  ) {
    this.rowSpace = A.space('real', adjoint ? 'cols' : 'rows');
    this.columnSpace = A.space('real', adjoint ? 'rows' : 'cols');
    this.isSymmetric = hasSymmetricModuli(A);
    let sizes = probedSizes;
    const summary: Pick<RowSummary, 'least' | 'largest'> =
      (adjoint && !this.isSymmetric ? undefined : A.rowSummary) ??
      rangeOf(this.rowSpace, (sizes ??= this.rowSums()));
    this.largest = summary.largest;
    this.isBad = summary.largest > badSpread * summary.least;
    this.isHopeless = summary.largest > hopelessSpread * summary.least;
    if (summary.largest > likeSpread * summary.least) {
      // An empty row says 0 = b, which is judged as strictly as any.
      this.weights = invert(sizes ?? this.rowSums(), summary.least);
    }
  }

  /** Undefined for an operator whose entries are not known. */
  static of(A: Remembering, adjoint = false): RowScales | undefined {
    if (!A.rowSummary) return undefined;
    const cache = (A[known] ??= [undefined, undefined]);
    const remembered = cache[Number(adjoint)];
    if (remembered) return remembered;
    const scales = new RowScales(A, adjoint);
    // Ranks remember nothing: if one failed here, the others would later skip what it repeats.
    if (!A.space('real').isDistributed()) cache[Number(adjoint)] = scales;
    return scales;
  }

  /** Estimates the sizes from products with random vectors. A caller's function may change. */
  static probe(bound: BoundOperator, adjoint: boolean): RowScales {
    const A = bound.operator;
    const [rows, cols] = adjoint ? (['cols', 'rows'] as const) : (['rows', 'cols'] as const);
    const [real, domain] = [A.space('real', rows), A.space(A.field, cols)];
    const [sizes, size] = [real.allocate(), real.allocate()];
    const [z, image] = [domain.allocate(), A.space(A.field, rows).allocate()];
    for (const multiplier of probeSeeds) {
      bound.applyMany([image], [domain.noise(z, multiplier, multiplier)], adjoint);
      real.combine(sizes, 1, sizes, 2, moduli(size, image));
    }
    return new RowScales(A, adjoint, sizes);
  }

  /** bounds = |A|·|x|, or a bound on that if the entries are not known. */
  boundProduct(bounds: Vector, x: Vector): Vector {
    const { A, columnSpace } = this;
    return A.workspace.lend(columnSpace.length, (sizes) => {
      moduli(sizes, x);
      if (A.rowSummary) return A.applyModuli(sizes, bounds, this.adjoint);
      return this.sizesTimes(bounds, largest(columnSpace, 'real', sizes));
    });
  }

  /** For each row, the sum of |x| over its columns. It needs the entries. */
  sumUnknowns(sums: Vector, x: Vector): Vector {
    return this.A.workspace.lend(this.columnSpace.length, (sizes) =>
      this.A.applyModuli(moduli(sizes, x), sums, this.adjoint, true),
    );
  }

  /** y = factor·sizes. */
  sizesTimes(y: Vector, factor: number): Vector {
    const { weights } = this;
    return weights ? unweigh(y, weights, y.fill(factor)) : y.fill(factor * this.largest);
  }

  /** The roots of the weights: the natural ones if rows and columns were scaled together. */
  rootWeights(): Vector {
    const sizes = (): Vector => invert(this.weights?.slice() ?? ones(this.rowSpace), 1);
    return (this.roots ??= invert(sizes(), 1, true));
  }

  /** How far apart the sizes of the columns are once the rows are alike; 1 if that is not known. */
  columnSpread(): number {
    if (!this.A.rowSummary) return 1;
    return (this.spreadOfColumns ??= spreadOf(this.columnSpace, this.columnSums(this.weights)));
  }

  /** The rows at a common scale, and then the columns. */
  rowsThenColumns(): Scaling {
    const isAlike = this.columnSpread() <= likeSpread;
    const right = isAlike ? undefined : invert(this.columnSums(this.weights), 1);
    return { left: this.weights, right };
  }

  /** A scaling under which rows and columns are alike. It keeps any symmetry of A. */
  equilibration(keepsSymmetry = this.isSymmetric): Scaling {
    if (this.A.rowSummary) return (this.twoSided ??= this.oneSided() ?? this.ruiz());
    const roots = keepsSymmetry ? this.rootWeights() : undefined;
    return { left: roots ?? this.weights, right: roots };
  }

  /** If only the rows were scaled, or only the columns, this undoes it exactly. */
  private oneSided(): Scaling | undefined {
    if (this.isSymmetric) return undefined;
    if (this.columnSpread() <= likeSpread) return { left: this.weights, right: undefined };
    const right = invert(this.columnSums(), 1);
    const isAlike = spreadOf(this.rowSpace, this.rowSums(right)) <= likeSpread;
    return isAlike ? { left: undefined, right } : undefined;
  }

  /** Divides rows and columns at once by the roots of their sums (Knight, Ruiz and Uçar 2014). */
  private ruiz(): Scaling {
    const { rowSpace, columnSpace, isSymmetric } = this;
    const left = ones(rowSpace);
    const right = isSymmetric ? left : ones(columnSpace);
    for (let sweep = 0, before = Infinity; sweep < mostSweeps; sweep++) {
      const sides = [{ space: rowSpace, scale: left, sums: this.rowSums(right) }];
      if (!isSymmetric)
        sides.push({ space: columnSpace, scale: right, sums: this.columnSums(left) });
      const ranges = sides.map(({ space, scale, sums }) =>
        rangeOf(space, weigh(sums, scale, sums)),
      );
      const spread = Math.max(...ranges.map(({ least, largest }) => largest / least));
      // A pattern that no scaling can balance would drive the factors apart without end.
      if (spread <= balancedSpread || !(spread < before * leastGain)) break;
      before = spread;
      for (const [k, { scale, sums }] of sides.entries()) {
        weigh(scale, invert(sums, sweep === 0 ? ranges[k].least : 1, true), scale);
      }
    }
    return { left, right };
  }

  /** |A|ᵀ·scale, as a new vector. */
  private columnSums(scale = ones(this.rowSpace)): Vector {
    return this.A.applyModuli(scale, this.columnSpace.allocate(), !this.adjoint);
  }

  /** |A|·scale, as a new vector. */
  private rowSums(scale = ones(this.columnSpace)): Vector {
    return this.A.applyModuli(scale, this.rowSpace.allocate(), this.adjoint);
  }
}

const ones = (space: VectorSpace): Vector => space.allocate().fill(1);

function spreadOf(space: VectorSpace, sizes: Vector): number {
  const { least, largest } = rangeOf(space, sizes);
  return largest / least;
}

function hasSymmetricModuli(A: LinearOperator): boolean {
  return (['symmetric', 'hermitian', 'skew', 'skew-hermitian', 'shifted-skew'] as const).some(
    (structure) => A.has(structure),
  );
}
