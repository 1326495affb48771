// A Warren truss bridge on a pin and a roller, with a load at mid-span: its sag, the forces on its
// supports, and its lowest natural frequency.
import { Assembler, eigenpairs, solve, SparseMatrix } from 'skewsolve';

const [bays, width, height] = [10, 4, 3]; // m
const [stiffness, density, load] = [8e8, 32, 1e5]; // E·A in N, kg/m, N

// The joints of the bottom chord come first, and then those of the top one.
const joints = [
  ...Array.from({ length: bays + 1 }, (_, k) => [k * width, 0]),
  ...Array.from({ length: bays }, (_, k) => [(k + 0.5) * width, height]),
];
const bars = Array.from({ length: bays }, (_, k) => {
  const top = bays + 1 + k;
  return [[k, k + 1], [k, top], [top, k + 1], ...(k > 0 ? [[top - 1, top]] : [])];
}).flat();

/** A bar's length, and how much it stretches for each displacement of its ends. */
function geometryOf(bar: number): { length: number; stretch: number[] } {
  const [[x0, y0], [x1, y1]] = bars[bar].map((joint) => joints[joint]);
  const length = Math.hypot(x1 - x0, y1 - y0);
  return { length, stretch: [x0 - x1, y0 - y1, x1 - x0, y1 - y0].map((side) => side / length) };
}

using assembler = new Assembler({ nodes: joints.length, elements: bars, unknownsPerNode: 2 });
using K = assembler.matrix((bar) => {
  const { length, stretch } = geometryOf(bar);
  return stretch.map((row) => stretch.map((column) => (stiffness / length) * (row * column)));
});
const masses = assembler.vector((bar, out) => out.fill((density * geometryOf(bar).length) / 2));
using mass = SparseMatrix.fromDiagonal(masses);

// Joint k moves by x[2k] to the right and by x[2k + 1] upwards.
const fixed = { indices: [0, 1, 2 * bays + 1] };
const middle = 2 * (bays / 2) + 1;
const forces = new Float64Array(K.rows).with(middle, -load);

const { x, reactions = [], converged, message } = solve(K, forces, { fixed });
if (!converged) throw new Error(message);
const modes = eigenpairs(K, { count: 1, which: 'smallest', mass, fixed });
if (!modes.converged) throw new Error(modes.message);

console.log(`sag in mm: ${(-1000 * x[middle]).toFixed(4)}`);
console.log(`force on the pin in kN: ${(reactions[1] / 1000).toFixed(4)}`);
console.log(`force on the roller in kN: ${(reactions[2] / 1000).toFixed(4)}`);
console.log(`lowest frequency in Hz: ${(Math.sqrt(modes.values[0]) / (2 * Math.PI)).toFixed(3)}`);
