// The problems on which the methods of Kilmer, Miller and Rappaport are compared.
import { factorize, gallery, solveMany, type SolveResult, type SparseMatrix } from 'skewsolve';

export const manyMethods = ['qmr', 'qmr-seed', 'block-qmr', 'block-qmr-seed'] as const;

export interface Outcome {
  A: SparseMatrix;
  columns: Float64Array[];
  results: SolveResult[];
  products: number;
}

/** "C25" is gallery.gaussianSources(25), and "H25" gallery.buriedScatterer(25). */
export function solveNamed(name: string, method: (typeof manyMethods)[number]): Outcome {
  const count = Number(name.slice(1));
  const helmholtz = name.startsWith('H') ? gallery.buriedScatterer(count) : undefined;
  const { A, columns } = helmholtz ?? gallery.gaussianSources(count);
  using preconditioner = helmholtz && factorize(helmholtz.damped);
  const results = solveMany(A, columns, { method, preconditioner, tolerance: 1e-7 });
  return { A, columns, results, products: totalProducts(results) };
}

export const totalProducts = (results: SolveResult[]): number =>
  results.reduce((sum, { matvecs }) => sum + matvecs, 0);

/** The largest share of the products of `qmr`, column by column, that each method may take. */
export const shareLimits: Record<string, Partial<Record<string, number>>> = {
  H25: { 'qmr-seed': 0.5, 'block-qmr': 0.7, 'block-qmr-seed': 0.7 },
  C25: { 'qmr-seed': 0.45, 'block-qmr': 0.45, 'block-qmr-seed': 0.45 },
  C7: { 'block-qmr': 0.7, 'block-qmr-seed': 0.7 },
};
