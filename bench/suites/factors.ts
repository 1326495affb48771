// What is read off a factorization, and saving it, beside the time that it took to make.
import { type DirectMethod, factorize, gallery, loadFactorization, type Problem } from 'skewsolve';
import { fastest } from '../support/measure.js';
import type { Row, Suite } from '../support/suite.js';

const mostFactorizations = 3;

const cases: [name: string, method: DirectMethod, make: (quick: boolean) => Problem][] = [
  ['Poisson 2-D', 'cholesky', (quick) => gallery.poisson(quick ? 40 : 200, 2)],
  ['Poisson 2-D, large', 'cholesky', (quick) => gallery.poisson(quick ? 60 : 600, 2)],
  ['Poisson 3-D', 'ldl', (quick) => gallery.poisson(quick ? 10 : 40, 3)],
  ['Convection 2-D', 'lu', (quick) => gallery.convectionDiffusion(quick ? 40 : 300, 2, 0.5)],
  ['Convection 3-D', 'lu', (quick) => gallery.convectionDiffusion(quick ? 10 : 32, 3, 0.5)],
  ['Skew 3-D', 'skew-ldl', (quick) => gallery.iso(quick ? 10 : 32)],
];

async function timed<T>(work: () => Promise<T>): Promise<{ value: T; seconds: number }> {
  const start = performance.now();
  const value = await work();
  return { value, seconds: (performance.now() - start) / 1000 };
}

export const run: Suite = async (context) => {
  const rows: Row[] = [];
  for (const [name, method, make] of cases.filter(([name]) => context.wants(name))) {
    using A = make(context.quick).A;
    using F = factorize(A, { method });
    const secondsOf = (work: () => Disposable | Float64Array): number =>
      fastest(3, () => {
        const result = work();
        if (Symbol.dispose in result) result[Symbol.dispose]();
      }).seconds;
    const factoring = secondsOf(() => factorize(A, { method }));
    const refactoring = secondsOf(() => F.refactor(A));
    const diagonal = secondsOf(() => F.inverseDiagonal());
    const selected = secondsOf(() => F.selectedInverse());
    const saving = await timed(() => F.toBytes());
    const loading = await timed(() => loadFactorization(saving.value));
    loading.value.dispose();
    rows.push({
      Problem: name,
      Method: method,
      Order: A.rows,
      'factorize, s': factoring,
      refactor: refactoring / factoring,
      inverseDiagonal: diagonal / factoring,
      selectedInverse: selected / factoring,
      toBytes: saving.seconds / factoring,
      loadFactorization: loading.seconds / factoring,
      MB: saving.value.length / 1e6,
    });
    if (!context.quick && diagonal > mostFactorizations * factoring) {
      context.fail(
        `${name}: inverseDiagonal costs more than ${mostFactorizations} factorizations.`,
      );
    }
  }
  context.table('Times as multiples of that of factorize', rows);
};
