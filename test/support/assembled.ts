// Systems as engineers assemble them, each with a solution that is known in closed form.
import { type Entry, fromEntries } from './graphs.js';

/**
 * Heat in a cube of m³ points, with two opposite faces held at 1 and 2, so that x is a ramp. They are
 * held by a penalty of `size`, or by rows of I beside conductances of `size`.
 */
export function heldCube(m: number, by: 'penalty' | 'identity', size: number) {
  const n = m ** 3;
  const x = Float64Array.from({ length: n }, (_, i) => 1 + (i % m) / (m - 1));
  const b = new Float64Array(n);
  const [diagonal, conductance] = by === 'penalty' ? [size, 1] : [1, size];
  const entries: Entry[] = [];
  for (let i = 0; i < n; i++) {
    if (i % m === 0 || i % m === m - 1) {
      entries.push([i, i, diagonal]);
      b[i] = diagonal * x[i];
      if (by === 'identity') continue;
    }
    for (const stride of [1, m, m * m]) {
      const place = Math.floor(i / stride) % m;
      if (place > 0) entries.push([i, i - stride, -conductance], [i, i, conductance]);
      if (place < m - 1) entries.push([i, i + stride, -conductance], [i, i, conductance]);
    }
  }
  return { A: fromEntries(n, entries), b, x };
}

/** A beam of cubic elements with a unit load at its tip. x is that of the clamped one. */
export function beam(elements: number, support: 'clamp' | 'pin') {
  const h = 1 / elements;
  const stiffness = [
    [12, 6 * h, -12, 6 * h],
    [6 * h, 4 * h * h, -6 * h, 2 * h * h],
    [-12, -6 * h, 12, -6 * h],
    [6 * h, 2 * h * h, -6 * h, 4 * h * h],
  ];
  const held = support === 'clamp' ? 2 : 1;
  const n = 2 * elements + 2 - held;
  const entries = Array.from({ length: elements }, (_, e) =>
    stiffness.flatMap((row, i) =>
      row.map((value, j): Entry => [2 * e + i - held, 2 * e + j - held, value / h ** 3]),
    ),
  ).flat();
  const x = Float64Array.from({ length: n }, (_, k) => {
    const s = h * (1 + Math.floor(k / 2));
    return k % 2 === 0 ? (s * s * (3 - s)) / 6 : (s * (2 - s)) / 2;
  });
  const b = new Float64Array(n).fill(1, n - 2, n - 1);
  const free = entries.filter(([i, j]) => i >= 0 && j >= 0);
  return { A: fromEntries(n, free), b, x };
}

/** M + h²·L on a torus of m² vertices in equilateral triangles, with a unit source at one. */
export function heatStep(m: number) {
  const vertex = (row: number, column: number) => (row % m) * m + (column % m);
  const entries: Entry[] = [];
  for (let i = 0; i < m * m; i++) {
    const [row, column] = [Math.floor(i / m), i % m];
    entries.push([i, i, Math.sqrt(3) / 2]);
    for (const j of [
      vertex(row + 1, column),
      vertex(row, column + 1),
      vertex(row + 1, column + 1),
    ]) {
      const weight = 1 / Math.sqrt(3);
      entries.push([i, j, -weight], [j, i, -weight], [i, i, weight], [j, j, weight]);
    }
  }
  return { A: fromEntries(m * m, entries), b: new Float64Array(m * m).fill(1, 0, 1) };
}
