// Wrong arguments that no one method's tests meet. Each gets a code, and a message that names it.
import {
  blockOperator,
  gallery,
  ilu0,
  jacobi,
  productPreconditioner,
  shifted,
  solve,
  solveMany,
} from 'skewsolve';
import { expect, it } from 'vitest';
import { matrixFree } from '../support/matrices.js';

const { A, b } = gallery.poisson(4, 1);
const larger = gallery.poisson(5, 1).A;
const complex = shifted(A, { re: 0, im: 1 });
const solveWith = (options: object) => () => solve(A, b, options);
const K = blockOperator([
  [A, A],
  [A, null],
]);

// prettier-ignore
it.each<[string, RegExp, () => unknown]>([
  ['ERR_INVALID_ARGUMENT', /history .*true or false/, solveWith({ history: 'yes' })],
  ['ERR_INVALID_ARGUMENT', /signal .*an AbortSignal/, solveWith({ signal: new AbortController() })],
  ['ERR_INVALID_ARGUMENT', /hermitianPart .*a matrix or an operator/, solveWith({ method: 'rapoport', hermitianPart: 1 })],
  ['ERR_INVALID_ARGUMENT', /innerPreconditioner .*a built preconditioner/, solveWith({ method: 'vpgcr', innerPreconditioner: 1 })],
  ['ERR_UNFIT_PRECONDITIONER', /'rapoport' takes no preconditioner/, solveWith({ method: 'rapoport', preconditioner: 'jacobi' })],
  ['ERR_UNFIT_PRECONDITIONER', /preconditioner is complex/, solveWith({ method: 'gmres', preconditioner: jacobi(complex) })],
  ['ERR_SIZE_MISMATCH', /x0 holds 1 vectors?; expected 2/, () => solveMany(A, [b, b], { x0: [b] })],
  ['ERR_STRUCTURE', /needs the matrix's entries/, () => ilu0(matrixFree(A))],
  ['ERR_INVALID_ARGUMENT', /A .*a SparseMatrix/, () => ilu0([[1]] as never)],
  ['ERR_INVALID_ARGUMENT', /split .*4, the size of the operator's first block/, () => solve(K, [...b, ...b], { method: 'qfom', split: 3 })],
  ['ERR_INVALID_ARGUMENT', /parts .*an array of preconditioners/, () => productPreconditioner([])],
  ['ERR_INVALID_ARGUMENT', /parts\[0\] .*customPreconditioner/, () => productPreconditioner([Math.abs as never])],
  ['ERR_SIZE_MISMATCH', /parts\[1\] has size 5; expected 4/, () => productPreconditioner([jacobi(A), jacobi(larger)])],
])('%s: %s', (code, message, call) => {
  expect(call).toThrow(expect.objectContaining({ code, message: expect.stringMatching(message) }));
});
