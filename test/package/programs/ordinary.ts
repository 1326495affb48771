// Code that users write without thinking about types. It is compiled, and never run.
import {
  type Complex,
  Cg,
  type Csr,
  factorize,
  gallery,
  ildl,
  readVector,
  readVectors,
  type Scalar,
  scatteringAmplitude,
  type SignedLog,
  solve,
  solveAsync,
  type Solver,
  solveWithAdjoint,
} from 'skewsolve';
import type { DistributedMatrix } from 'skewsolve/mpi';
import * as tools from 'skewsolve/tools';

const { A, b } = gallery.poisson(4, 2);
const F = factorize(A);
declare const shared: DistributedMatrix;

// Whatever comes back can be assigned to an array that the program made.
let x = new Float64Array(A.rows);
x = b;
x = F.solve(b).x;
x = F.apply(b);
x = F.applyAdjoint(b, x);
x = A.multiply(x);
x = A.multiplyAdjoint(x);
x = A.toCsr().values;
x = (await solveAsync(A, b)).x;
x = solveWithAdjoint(A, b, b).y;
x = await readVector('b.mtx');
[x] = (await readVectors('b.mtx')).columns;
[x] = gallery.gaussianSources().columns;
x = gallery.stollRandom().g;
x = gallery.yunConvection().x0;
x = shared.scatter(b);
x = shared.gather(b) ?? x;
x = tools.negativeEigenpairs(A).values;
[x] = tools.filteredLanczos(A).vectors;
[x] = tools.pgmresBasis(A, b, 3);
[x] = tools.skewLowRankFactor(A).F;
let order = new Int32Array(A.rows);
order = F.factors().rowOrder;
order = A.toCsr().columnIndices;
order = ildl(A).negativePivots();
structuredClone(order, { transfer: [solve(A, b).x.buffer] });
solve(A, b, { preconditioner: (r, z) => z.set((x = r)) });
solve({ rows: 1, cols: 1, multiply: (given) => (x = given) }, b);

// And the other way round: any Float64Array can take the place of one that came back.
declare const unknownBuffer: Float64Array;
let { x: y } = F.solve(b);
y = unknownBuffer;
y = new Float64Array(new SharedArrayBuffer(8));
export const own: Csr = { ...A.toCsr(), values: y };

// A scalar of a real problem is a number, and code that allows for complex ones still passes.
const { sign, logAbs } = F.logDeterminant;
export const determinant: number = sign * Math.exp(logAbs);
export const realPart: number = typeof sign === 'number' ? sign : sign.re;
export const phase = sign as Complex;
export const either: Scalar = sign;
export const made: SignedLog = { sign: { re: 0, im: 1 }, logAbs };
export const doubled: number = 2 * scatteringAmplitude(A, b, b).amplitude;

// A method's class is a value, a type and a base.
class Counted extends Cg {
  count = 0;
}
export const cg: Cg = new Counted(A, { preconditioner: { kind: 'ict', dropTolerance: 0.1 } });
export const solver: Solver = cg;

// The types are still strict where they can be.
// @ts-expect-error x holds numbers
export const text: string = F.solve(b).x[0];
// @ts-expect-error 'cg' has no restart
solve(A, b, { method: 'cg', restart: 5 });
// @ts-expect-error internal members are not declared
A.handle;
