// The shape of a hanging cable that is pinned at one point and must enclose a given area:
// minimize ∫ ½u′² + u dx over [0, 1], with u(0) = u(1) = 0, u(¼) = −0.05 and ∫ u dx = −0.06.
import { SparseMatrix } from 'skewsolve';
import { equalityConstrainedQp } from 'skewsolve/tools';

const intervals = 1000;
const [n, h] = [intervals - 1, 1 / intervals];
const nodes = Array.from({ length: n }, (_, i) => i);
const pinned = intervals / 4 - 1;

using hessian = SparseMatrix.fromTriplets({
  rows: n,
  cols: n,
  structure: 'symmetric',
  rowIndices: [...nodes, ...nodes.slice(1)],
  columnIndices: [...nodes, ...nodes.slice(0, -1)],
  values: [...nodes.map(() => 2 / h), ...nodes.slice(1).map(() => -1 / h)],
});
using constraints = SparseMatrix.fromDense([
  nodes.map((i) => Number(i === pinned)),
  nodes.map(() => h),
]);

const result = equalityConstrainedQp(
  { hessian, linear: nodes.map(() => -h), constraints, values: [-0.05, -0.06] },
  { method: 'bramble-pasciak', tolerance: 1e-9 },
);
if (!result.converged) throw new Error(result.message);

const [height, area] = constraints.multiply(result.x);
const [force, pressure] = result.multipliers;
console.log(`${result.iterations} steps of ${result.method}`);
console.log(`height at the pin: ${height.toFixed(6)}`);
console.log(`area: ${area.toFixed(6)}`);
console.log(`force on the pin: ${force.toFixed(4)}`);
console.log(`pressure that holds the area: ${pressure.toFixed(4)}`);
