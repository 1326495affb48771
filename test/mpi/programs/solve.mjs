// Does each job of input.json on a partitioned matrix, and reports what this rank saw.
import { readFileSync, writeFileSync } from 'node:fs';
import { factorize, solve, solveMany, SparseMatrix } from 'skewsolve';
import { blockJacobi, DistributedMatrix, rank, schwarz } from 'skewsolve/mpi';

/** @type {{ shares: number[], jobs: import('../jobs.js').Job[] }} */
const { shares, jobs } = JSON.parse(readFileSync('input.json', 'utf8'));

/**
 * @param {import('skewsolve').Csr} csr
 * @param {import('skewsolve').Structure} [structure]
 */
function distribute({ rows, cols, field, rowPointers, columnIndices, values }, structure) {
  const [begin, end] = [rank, rank + 1].map((r) => Math.round(rows * shares[r]));
  const [first, last] = [rowPointers[begin], rowPointers[end]];
  const width = field === 'complex' ? 2 : 1;
  return DistributedMatrix.fromRows(
    SparseMatrix.fromCsr({
      ...{ rows: end - begin, cols, field },
      rowPointers: rowPointers.slice(begin, end + 1).map((p) => p - first),
      columnIndices: columnIndices.slice(first, last),
      values: values.slice(first * width, last * width),
    }),
    { structure },
  );
}

/** @param {import('../jobs.js').Job} job */
function run({ csr, structure, b, more, options = {}, overlap, coarse, local, applyOnly }) {
  const A = distribute(csr, structure);
  const { field } = options;
  const gather = (/** @type {Float64Array} */ x) => Array.from(A.gather(x, { field }) ?? []);
  const own = A.scatter(b, { field });
  const settings = { local: local === 'exact' ? factorize : local, coarse };
  const M =
    overlap === undefined
      ? undefined
      : overlap === 0
        ? blockJacobi(A, settings)
        : schwarz(A, { ...settings, overlap });
  const facts = { structure: A.structure, nnz: A.nnz };
  if (applyOnly) {
    const images = M
      ? [M.apply(own, undefined, { field }), M.applyAdjoint(own, undefined, { field })]
      : [A.multiply(own, undefined, { field }), A.multiplyAdjoint(own, undefined, { field })];
    return { ...facts, images: images.map(gather) };
  }
  const all = /** @type {never} */ ({ ...options, ...(M && { preconditioner: M }) });
  const result = more
    ? solveMany(A, [...more.map((column) => A.scatter(column, { field })), own], all)[more.length]
    : solve(A, own, all);
  return { ...facts, ...result, x: gather(result.x), setupMs: 0, solveMs: 0 };
}

const reports = jobs.map((job) => {
  try {
    return run(job);
  } catch (error) {
    const { code, message } = /** @type {import('skewsolve').SkewsolveError} */ (error);
    return { code, message };
  }
});
writeFileSync(`report-${rank}.json`, JSON.stringify(reports));
