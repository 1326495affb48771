// Distances along a surface by the heat method (Crane, Weischedel and Wardetzky 2013): let heat
// spread briefly, keep only the direction of its flow, and find the function with that gradient.
import { Assembler, factorize, solve, SparseMatrix, sumOf } from 'skewsolve';

type Point = number[];
const minus = (a: Point, b: Point): Point => a.map((value, k) => value - b[k]);
const over = (a: Point, divisor: number): Point => a.map((value) => value / divisor);
const cross = (a: Point, b: Point): Point =>
  [1, 2, 0].map((k) => a[k] * b[(k + 1) % 3] - a[(k + 1) % 3] * b[k]);

/** The unit sphere, from an octahedron whose triangles are cut in four again and again. */
function sphere(cuts: number): { points: Point[]; faces: number[][] } {
  // prettier-ignore
  const points = [[0, 0, 1], [0, 0, -1], [1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0]];
  let faces = [0, 1].flatMap((a) => [2, 3].flatMap((b) => [4, 5].map((c) => [a, b, c])));
  const middles = new Map<string, number>();
  const middleOf = (a: number, b: number): number => {
    const edge = String([Math.min(a, b), Math.max(a, b)]);
    const sum = points[a].map((value, k) => value + points[b][k]);
    const middle = middles.get(edge) ?? points.push(over(sum, Math.hypot(...sum))) - 1;
    middles.set(edge, middle);
    return middle;
  };
  for (let cut = 0; cut < cuts; cut++) {
    faces = faces.flatMap(([a, b, c]) => {
      const [ab, bc, ca] = [middleOf(a, b), middleOf(b, c), middleOf(c, a)];
      // prettier-ignore
      return [[a, ab, ca], [b, bc, ab], [c, ca, bc], [ab, bc, ca]];
    });
  }
  return { points, faces };
}

const { points, faces } = sphere(5);
const source = 0;

/** Each face's area, and the gradients of the hat functions of its corners. */
const shapes = faces.map((face) => {
  const [a, b, c] = face.map((corner) => points[corner]);
  const normal = cross(minus(b, a), minus(c, a));
  const area = Math.hypot(...normal) / 2;
  const opposite = [minus(c, b), minus(a, c), minus(b, a)];
  return { area, gradients: opposite.map((edge) => over(cross(normal, edge), 4 * area * area)) };
});

// G takes values at the vertices to the three components of a gradient on each face, times √area.
const mesh = { nodes: points.length, elements: faces };
const ofFaces = { nodes: faces.length, elements: faces.map((_, f) => [f]), unknownsPerNode: 3 };
using gradient = new Assembler({ ...ofFaces, columns: mesh });
using G = gradient.matrix((f) => {
  const { area, gradients } = shapes[f];
  return [0, 1, 2].map((axis) => gradients.map((slope) => Math.sqrt(area) * slope[axis]));
});
using divergence = G.transpose();
using laplacian = divergence.times(G);
using vertices = new Assembler(mesh);
using mass = SparseMatrix.fromDiagonal(vertices.vector((f, out) => out.fill(shapes[f].area / 3)));

// The heat far from the source is tiny, and only a factorization gets its direction right there.
const time = (4 * shapes.reduce((sum, { area }) => sum + area, 0)) / faces.length;
using step = sumOf(mass, laplacian, 1, time);
using factors = factorize(step, { method: 'cholesky' });
const heat = factors.solve(new Float64Array(points.length).with(source, 1)).x;

const slopes = G.multiply(heat);
const directions = gradient.vector((f) => {
  const slope = [...slopes.subarray(3 * f, 3 * f + 3)];
  return over(slope, -Math.hypot(...slope) / Math.sqrt(shapes[f].area));
});
const result = solve(laplacian, divergence.multiply(directions), { fixed: { indices: [source] } });
if (!result.converged) throw new Error(result.message);

const errors = points.map(([, , z], vertex) => Math.abs(result.x[vertex] - Math.acos(z)));
console.log(`vertices: ${points.length}`);
console.log(`distance from pole to pole: ${result.x[1].toFixed(4)}`);
console.log(`largest error: ${Math.max(...errors).toFixed(4)}`);
