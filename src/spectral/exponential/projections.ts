// exp(t·K)·x ≈ V·exp(t·G)·e₁ in a Krylov space of K = M⁻¹·A, or of (I − γ·K)⁻¹.
import { abs, conj, div, type Field, type Scalar, sub } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import { normOf } from '../../dense/least-squares.js';
import { type Columns, factorDense, multiplyDense, solveDense } from '../../dense/lu.js';
import { exponentialColumns, SchurForm } from '../../dense/schur.js';
import { identityColumns } from '../../dense/tridiagonal-eigenvalues.js';
import type { BlockSpace } from '../../processes/block-space.js';
import { Lanczos } from '../../processes/lanczos.js';
import type { Setting } from '../../processes/setting.js';

/** What a projection needs of a KrylovDecomposition. */
export interface KrylovBasis extends Disposable {
  readonly vectors: Vector[];
  readonly columns: Scalar[][];
  readonly beta: number;
  step(): void;
}

/** The coefficients of the answer for a unit x, and an estimate of the norm of its error. */
export interface Approximation {
  coefficients: Scalar[];
  error: number;
}

export type Flow = (t: number) => Approximation;

/**
 * The same by three-term recurrences, for a Hermitian or skew K. The exponential does not suffer
 * from the loss of orthogonality (Druskin, Greenbaum and Knizhnerman 1998).
 */
export class ShortBasis implements KrylovBasis {
  readonly vectors: Vector[] = [];
  readonly columns: Scalar[][] = [];
  private readonly lanczos: Lanczos;
  private readonly borrowed: Vector[];

  /** Takes over M·x. The setting's preconditioner is M⁻¹. */
  constructor(
    private readonly geometry: BlockSpace,
    { A, M }: Pick<Setting, 'A' | 'M'>,
    Mx: Vector,
    kind: 'hermitian' | 'skew-hermitian' | 'skew',
  ) {
    this.borrowed = [Mx];
    const vector = (): Vector => {
      this.borrowed.unshift(geometry.vector());
      return this.borrowed[0];
    };
    this.lanczos = new Lanczos({ A, M, vector }, Mx, kind);
  }

  get beta(): number {
    return this.lanczos.beta;
  }

  step(): void {
    const { lanczos, geometry, columns } = this;
    lanczos.step();
    this.vectors.push(geometry.space.combine(geometry.vector(), lanczos.scale, lanczos.u));
    const zeros = columns.map((): Scalar => 0);
    columns.push([...zeros, lanczos.above, lanczos.alpha, lanczos.beta].slice(1));
  }

  [Symbol.dispose](): void {
    this.geometry.giveBack([...this.vectors.splice(0), ...this.borrowed]);
  }
}

/** G = H. With b as a further row, the exponential also yields the leading error term (Saad 1992). */
export function polynomialFlow({ columns }: KrylovBasis, field: Field): Flow {
  return (t) => {
    const [coefficients] = exponentialColumns([...columns, []], t, field, 1);
    const [error] = coefficients.splice(columns.length);
    return { coefficients, error: abs(error) };
  };
}

/** How many steps back the approximation lies whose distance estimates the error. */
const lag = 2;

/** G = (I − H⁻¹)/γ (van den Eshof and Hochbruck 2006). */
export function rationalFlow({ columns, beta }: KrylovBasis, field: Field, gamma: number): Flow {
  const latest = invertedFlow(columns, field, gamma);
  const earlier = beta === 0 ? latest : invertedFlow(columns.slice(0, -lag), field, gamma);
  return (t) => {
    const [coefficients, before] = [latest(t), earlier(t)];
    return { coefficients, error: normOf(coefficients.map((c, i) => sub(c, before.at(i) ?? 0))) };
  };
}

/** It works on the Schur form, where the huge eigenvalues of G cannot spoil the small ones. */
function invertedFlow(H: Columns, field: Field, gamma: number): (t: number) => Scalar[] {
  const schur = new SchurForm(H, field);
  const Z = H.map((_, j) => schur.unitary(j));
  const factors = factorDense(H.map((_, j) => schur.triangular(j)));
  if (!factors) return () => [NaN];
  const G = identityColumns(H.length).map((unit) =>
    solveDense(factors, unit).map((entry, i) => div(sub(unit[i], entry), gamma)),
  );
  const start = Z.map((column) => conj(column[0]));
  return (t) => multiplyDense(Z, multiplyDense(exponentialColumns(G, t, field), start));
}
