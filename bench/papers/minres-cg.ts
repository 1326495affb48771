// Manguoglu and Mehrmann (2019): MINRES-CG. The paper has no generated problem, so the reference
// counts on shifted Laplacians come from an independent implementation in NumPy. See
// docs/papers/minres-cg.md.
import { gallery, type SolveOptions, type SparseMatrix } from 'skewsolve';
import { type Eigenpairs, negativeEigenpairs } from 'skewsolve/tools';
import { solve } from '../support/as-published.js';
import { publicMatrix } from '../support/public-matrix.js';
import type { Cell, Row, Suite } from '../support/suite.js';

/** The negative eigenpairs of gallery.shiftedLaplacian, in closed form. */
export function laplacianEigenpairs(m: number, shift: number): Eigenpairs {
  const angle = Math.PI / (m + 1);
  const modes = Array.from({ length: m }, (_, i) => ({
    value: (2 * (m + 1) * Math.sin(((i + 1) * angle) / 2)) ** 2,
    at: (point: number) => Math.sqrt(2 / (m + 1)) * Math.sin((i + 1) * (point + 1) * angle),
  }));
  const pairs = modes
    .flatMap((p) => modes.map((q) => ({ value: p.value + q.value - shift, p, q })))
    .filter(({ value }) => value < 0)
    .sort((one, other) => one.value - other.value);
  return {
    values: Float64Array.from(pairs, ({ value }) => value),
    vectors: pairs.map(({ p, q }) =>
      Float64Array.from({ length: m * m }, (_, k) => p.at(Math.floor(k / m)) * q.at(k % m)),
    ),
  };
}

/** The inner steps to 1e-5 with ILU(0): in the paper's form, corrected, and by one CG. */
export const laplacianRows = [
  { m: 32, shift: 100, negative: 6, expected: [137, 95, 30] },
  { m: 32, shift: 400, negative: 28, expected: [184, 106, 33] },
  { m: 32, shift: 1000, negative: 75, expected: [449, 359, 116] },
  { m: 64, shift: 400, negative: 26, expected: [279, 236, 66] },
];

export const forms = [{ corrected: false }, { corrected: true }, { scheme: 'single' }] as const;

/** The steps to 1e-5, as outer / inner for the nested scheme. */
/** The threshold factors of the paper, which drop by one rule. */
const ildl = { kind: 'ildl', strategy: 'fixed' } as const;
const absIldl = { kind: 'abs-ildl', strategy: 'fixed' } as const;

function steps(A: SparseMatrix, options: SolveOptions): Cell {
  const b = gallery.shiftedLaplacian(Math.ceil(Math.sqrt(A.rows))).b.subarray(0, A.rows);
  const maxIterations = options.method === 'gmres' ? 2000 : 10_000;
  const result = solve(A, b, { tolerance: 1e-5, maxIterations, ...options });
  if (!result.converged) return result.status;
  const { iterations, innerIterations } = result;
  return innerIterations === undefined ? iterations : `${iterations} / ${innerIterations}`;
}

function paperTable(A: SparseMatrix, eigenpairs: Eigenpairs): Row[] {
  const nested = { method: 'minres-cg', eigenpairs, corrected: false } as const;
  const gmres = { method: 'gmres', restart: 20 } as const;
  const cases: [string, Cell, SolveOptions][] = [
    ['minres-cg, ilu0', '4 / 2602 or 2642', { ...nested, preconditioner: 'ilu0' }],
    ['gmres(20), ilu0', 'stagnates', { ...gmres, preconditioner: 'ilu0' }],
    ['bicgstab, ilu0', '443.5', { method: 'bicgstab', preconditioner: 'ilu0' }],
    ['minres-cg, ildl', '4 / 42', { ...nested, preconditioner: ildl }],
    ['gmres(20), ildl', 10, { ...gmres, preconditioner: ildl }],
    ['bicgstab, ildl', '8.5', { method: 'bicgstab', preconditioner: ildl }],
    ['minres, abs-ildl', 37, { method: 'minres', preconditioner: absIldl }],
  ];
  return [
    { Figure: 'negative eigenvalues', Paper: 54, Ours: eigenpairs.values.length },
    ...cases.map(([Figure, Paper, options]) => ({ Figure, Paper, Ours: steps(A, options) })),
  ].map((row) => ({ ...row, '--only': 'bcsstm10' }));
}

function whenItPays(name: string, A: SparseMatrix): Row[] {
  const { products, ...eigenpairs } = negativeEigenpairs(A);
  return ([{ kind: 'ilu0' }, ildl] as const).map((preconditioner) => {
    const [plain, corrected, single] = forms.map((form) =>
      steps(A, { method: 'minres-cg', eigenpairs, preconditioner, ...form }),
    );
    return {
      Problem: name,
      k: eigenpairs.values.length,
      'Products for the pairs': products,
      Factor: preconditioner.kind,
      "Paper's form": plain,
      Corrected: corrected,
      Single: single,
      'gmres(20)': steps(A, { method: 'gmres', restart: 20, preconditioner }),
      'gmres(100)': steps(A, { method: 'gmres', restart: 100, preconditioner }),
      minres: steps(A, {
        method: 'minres',
        preconditioner: preconditioner === ildl ? absIldl : 'none',
      }),
    };
  });
}

export const run: Suite = async (context) => {
  const rows = laplacianRows
    .slice(0, context.quick ? 1 : undefined)
    .filter(() => context.wants('laplacian'))
    .flatMap(({ m, shift }) =>
      whenItPays(`shiftedLaplacian(${m}, ${shift})`, gallery.shiftedLaplacian(m, shift).A),
    );
  using A = context.quick ? undefined : await publicMatrix(context, 'bcsstm10');
  if (A) {
    const title = 'Manguoglu and Mehrmann: steps to 1e-5 on bcsstm10';
    context.table(title, paperTable(A, negativeEigenpairs(A)));
    rows.push(...whenItPays('bcsstm10', A));
  }
  context.table('Manguoglu and Mehrmann: when MINRES-CG pays, in steps to 1e-5', rows);
};
