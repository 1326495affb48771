// Shifted Laplacians for MINRES-CG, for the benchmark and the tests. The paper has no generated
// problem, so `expected` comes from an independent implementation in NumPy.
import type { Eigenpairs } from 'skewsolve/tools';

/** The negative eigenpairs of gallery.shiftedLaplacian, in closed form. */
export function laplacianEigenpairs(m: number, shift: number): Eigenpairs {
  const angle = Math.PI / (m + 1);
  const modes = Array.from({ length: m }, (_, i) => ({
    value: (2 * (m + 1) * Math.sin(((i + 1) * angle) / 2)) ** 2,
    at: (point: number) => Math.sqrt(2 / (m + 1)) * Math.sin((i + 1) * (point + 1) * angle),
  }));
  const pairs = modes
    .flatMap((p) => modes.map((q) => ({ value: p.value + q.value - shift, p, q })))
    .filter(({ value }) => value < 0)
    .sort((one, other) => one.value - other.value);
  return {
    values: Float64Array.from(pairs, ({ value }) => value),
    vectors: pairs.map(({ p, q }) =>
      Float64Array.from({ length: m * m }, (_, k) => p.at(Math.floor(k / m)) * q.at(k % m)),
    ),
  };
}

/** The inner steps to 1e-5 with ILU(0): in the paper's form, corrected, and by one CG. */
export const laplacianRows = [
  { m: 32, shift: 100, negative: 6, expected: [137, 95, 30] },
  { m: 32, shift: 400, negative: 28, expected: [184, 106, 33] },
  { m: 32, shift: 1000, negative: 75, expected: [449, 359, 116] },
  { m: 64, shift: 400, negative: 26, expected: [279, 236, 66] },
];

export const forms = [{ corrected: false }, { corrected: true }, { scheme: 'single' }] as const;
