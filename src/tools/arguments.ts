// Checks and conversions that these tools share.
import { SkewsolveError } from '../core/errors.js';
import { checkNotOneTriangle, checkSquare } from '../core/method.js';
import { asOperator, type LinearOperator, type Operator } from '../core/operator.js';
import { type Field, widthOf, writeScalar } from '../core/scalar.js';
import type { Columns } from '../dense/lu.js';
import { Probes } from '../matrix/parts.js';

export function squareOperator(user: string, given: Operator, name = 'A'): LinearOperator {
  const A = asOperator(given, name);
  checkSquare(user, A);
  return A;
}

/** E, J and R of E·ẋ = (J − R)·x + f, checked for size and symmetry. */
export function hamiltonianParts(
  user: string,
  given: Record<'E' | 'J' | 'R', Operator>,
): LinearOperator[] {
  const { rows } = asOperator(given.E, 'E');
  return Object.entries(given).map(([name, part]) => {
    const operator = asOperator(part, name);
    if (operator.rows !== rows || operator.cols !== rows) {
      const message = `${name} is ${operator.rows}×${operator.cols}; expected ${rows}×${rows}.`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
    }
    const probes = new Probes(operator);
    if (probes.areSymmetric(probes.images(operator), name === 'J' ? -1 : 1)) return operator;
    checkNotOneTriangle(name, operator, [name === 'J' ? 'skew-hermitian' : 'hermitian']);
    const expected = name === 'J' ? 'skew-Hermitian' : 'Hermitian';
    throw new SkewsolveError('ERR_STRUCTURE', `${user} needs ${name} to be ${expected}.`);
  });
}

/** A small square matrix as SparseMatrix.fromDense takes it. */
export function rowsOf(columns: Columns, field: Field): Float64Array[] {
  return columns.map((_, i) => {
    const row = new Float64Array(columns.length * widthOf(field));
    for (const [j, column] of columns.entries()) writeScalar(row, j, field, column[i]);
    return row;
  });
}
