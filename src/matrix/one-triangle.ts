// Recognizes a matrix that was given as one triangle, to word the refusal of a symmetric method.
import type { Field } from '../core/scalar.js';
import { realName, type Structure } from '../core/structure.js';
import type { Csr } from './input-forms.js';

/** Whether these rows, the first of which is `firstRow`, have entries on each side of the diagonal. */
export function sidesOf(
  { rows, rowPointers, columnIndices }: Csr,
  firstRow = 0,
): { lower: boolean; upper: boolean } {
  const sides = { lower: false, upper: false };
  for (let i = 0; i < rows && !(sides.lower && sides.upper); i++) {
    if (rowPointers[i] === rowPointers[i + 1]) continue;
    sides.lower ||= columnIndices[rowPointers[i]] < firstRow + i;
    sides.upper ||= columnIndices[rowPointers[i + 1] - 1] > firstRow + i;
  }
  return sides;
}

/** How to declare a triangle as one of the `wanted` structures, if its diagonal allows any. */
export function declarationAdvice(
  { field, constantDiagonal }: { field: Field; constantDiagonal: number },
  wanted: readonly Structure[],
): string | undefined {
  const isAllowed = (name: Structure): boolean => {
    if (name === 'shifted-skew') return field === 'real' && !Number.isNaN(constantDiagonal);
    return name !== 'skew' || constantDiagonal === 0;
  };
  const names = [...new Set(field === 'real' ? wanted.map(realName) : wanted)].filter(isAllowed);
  if (names.length === 0) return undefined;
  const choices = names.map((name) => `'${name}'`).join(' or ');
  return (
    `It holds only one triangle. If that stands for the whole, give structure: ${choices} ` +
    "with its entries, or declare the symmetry in its file's header."
  );
}
