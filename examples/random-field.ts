// A Gaussian random field with a Matérn covariance, whose precision matrix is sparse (Lindgren, Rue
// and Lindström 2011): its variances, samples from it, and what a few measurements tell of it.
import { factorize, shifted, SparseMatrix, sumOf } from 'skewsolve';

const [m, kappa, noise] = [60, 0.3, 0.1];
const at = (row: number, column: number): number => m * row + column;

// (κ² − Δ)·x is white noise, scaled so that the variance is 1 far from the edge. The precision is
// the square of that operator. D takes differences along a line of the grid.
using I = SparseMatrix.identity(m);
using shift = SparseMatrix.fromDiagonal(new Float64Array(m - 1).fill(1), { offset: 1 });
using steps = sumOf(shift, I, 1, -1);
using D = steps.submatrix([...Array(m - 1).keys()], null);
using down = D.kron(I);
using across = I.kron(D);
using gradient = SparseMatrix.fromBlocks([[down], [across]]);
using divergence = gradient.transpose();
using laplacian = divergence.times(gradient);
using operator = shifted(laplacian, kappa ** 2);
using square = operator.times(operator);
using precision = square.times(1 / (4 * Math.PI * kappa ** 2));

// With precision = G·Gᵀ and white noise z, G⁻ᵀ·z has the covariance precision⁻¹.
let seed = 1;
const uniform = (): number => (seed = (seed * 48271) % 2147483647) / 2147483647;
const normal = (): number =>
  Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
using prior = factorize(precision, { method: 'cholesky' });
const variances = prior.inverseDiagonal();
const samples = Array.from({ length: 100 }, () => prior.halfSolveAdjoint(variances.map(normal)));
const ratios = samples.map((x) => x.reduce((sum, value, i) => sum + value ** 2 / variances[i], 0));
const meanRatio = ratios.reduce((sum, ratio) => sum + ratio) / (samples.length * m * m);

// Measuring the field at a few sites adds Hᵀ·H/noise² to the precision.
const sites = [at(30, 30), at(10, 45), at(50, 12)];
const measured = [1.5, -0.8, 0.4];
using all = SparseMatrix.identity(m * m);
using H = all.submatrix(sites, null);
using spread = H.transpose();
using information = spread.times(H);
using informed = sumOf(precision, information, 1, noise ** -2);
using posterior = factorize(informed, { method: 'cholesky' });
const mean = posterior.solve(spread.multiply(measured.map((value) => value / noise ** 2))).x;

console.log(`variance at the centre: ${variances[sites[0]].toFixed(4)}`);
console.log(`sampled over exact variance: ${meanRatio.toFixed(4)}`);
console.log(`mean there after measuring: ${mean[sites[0]].toFixed(4)}`);
console.log(`its variance: ${posterior.inverseDiagonal()[sites[0]].toFixed(6)}`);
