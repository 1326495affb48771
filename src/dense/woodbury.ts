import { add } from '../core/scalar.js';
import { type Columns, factorDense, multiplyDense, solveDense } from './lu.js';

/** K = (I + C·G)⁻¹C, the small matrix in Woodbury's formula; undefined if I + C·G is singular. */
export function woodburyMiddle(C: Columns, G: Columns): Columns | undefined {
  const capacitance = G.map((column, j) =>
    multiplyDense(C, column).map((entry, i) => add(entry, i === j ? 1 : 0)),
  );
  const lu = factorDense(capacitance, Number.EPSILON);
  return lu && C.map((column) => solveDense(lu, column));
}
