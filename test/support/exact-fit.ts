// Least-squares solutions in exact arithmetic, for real matrices of full column rank.
import type { Numbers } from './reference.js';

/** Doubles whose last bit is worth at least 2⁻¹²⁸ become whole numbers at this scale. */
const whole = (value: number) => BigInt(value * 2 ** 128);

/** The minimizer of ‖weights∘(b − Ax)‖, by Bareiss's elimination on the normal equations. */
export function exactFit(rows: readonly (readonly number[])[], b: Numbers, weights?: Numbers) {
  const n = rows[0].length;
  const data = rows.map((row, i) => [...row, b[i]].map((v) => whole(v) * whole(weights?.[i] ?? 1)));
  const normal = Array.from({ length: n }, (_, j) =>
    data[0].map((_, k) => data.reduce((sum, row) => sum + row[j] * row[k], 0n)),
  );
  let divisor = 1n;
  for (const [k, pivotRow] of normal.entries()) {
    for (const row of normal.filter((other) => other !== pivotRow)) {
      const factor = row[k];
      for (const j of row.keys()) row[j] = (row[j] * pivotRow[k] - factor * pivotRow[j]) / divisor;
    }
    divisor = pivotRow[k];
  }
  return Float64Array.from(normal, (row) => Number((row[n] << 256n) / divisor) / 2 ** 256);
}
