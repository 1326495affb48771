// Embree, Sifuentes, Soodhalter, Szyld and Xue (2012): nearly Hermitian systems. See
// docs/papers/nearly-hermitian.md.
import { gallery, SchurComplement, shifted, sumOf } from 'skewsolve';
import { orthogonalityLoss, pgmresBasis } from 'skewsolve/tools';
import { asPublished, solve } from '../support/as-published.js';
import {
  type Experiment,
  type Figure,
  near,
  printExperiments,
  stepsOf,
} from '../support/experiment.js';
import type { Suite } from '../support/suite.js';

type Problem = ReturnType<typeof gallery.skewBlocks>;

const tolerance = 1e-10;
const gmres = { method: 'gmres', restart: Infinity, tolerance } as const;
const within = (what: string, ours: number | string, steps: number): Figure =>
  near(what, ours, steps, Math.max(2, 0.05 * steps));

function schurCounts(
  label: string,
  { A, b, skewFactor }: Problem,
  reference: number[],
  shift = 0,
): Figure {
  using solver = new SchurComplement(A, { ...asPublished, skewFactor, tolerance, shift });
  const { converged } = solver.solve(b);
  const steps = solver.innerIterations;
  // Our last run ends as soon as the whole residual is small enough, and so may be shorter.
  const fits = (count: number, j: number): boolean =>
    within('', steps[j], count).agrees === true || (j === steps.length - 1 && steps[j] < count);
  const agrees = converged && reference.every(fits);
  const ours = converged ? steps.join(', ') : 'fails';
  return { what: `${label}: schur-complement`, reference: reference.join(', '), ours, agrees };
}

/** A `progressive` count in text is too sensitive to rounding to be required. */
function contest(
  label: string,
  problem: Problem,
  paper: string | undefined,
  progressive: number | string,
  full: number,
  schur: number[],
): Figure[] {
  const { b, skewFactor } = problem;
  using A = problem.A;
  const ours = stepsOf(
    solve(A, b, { method: 'pgmres', skewFactor, tolerance, maxIterations: 200 }),
  );
  const what = `${label}: pgmres`;
  const required =
    typeof progressive === 'number'
      ? within(what, ours, progressive)
      : near(what, ours, progressive);
  return [
    /^\d/.test(String(progressive)) && typeof progressive === 'string'
      ? { what, paper, reference: progressive, ours }
      : { ...required, paper },
    within(`${label}: GMRES`, stepsOf(solve(A, b, gmres)), full),
    schurCounts(label, problem, schur),
  ];
}

function scattering(
  kappa: number,
  progressive: number | string,
  full: number,
  schur: number[],
): Experiment {
  const paper = kappa < 4 ? 'converges' : 'fails';
  return {
    name: `kappa-${String(kappa).padStart(3, '0')}`,
    slow: ![1, 10].includes(kappa),
    run: () =>
      contest(
        `scattering, κ = ${kappa}`,
        gallery.waveScattering(kappa),
        paper,
        progressive,
        full,
        schur,
      ),
  };
}

function restarted(): Figure[] {
  // prettier-ignore
  return [[5, 76], [10, 675]].map(([kappa, reference]) => {
    const { A, b, skewFactor } = gallery.waveScattering(kappa);
    const result = solve(A, b, { method: 'pgmres', skewFactor, tolerance, restart: 30 });
    A.dispose();
    return { what: `scattering, κ = ${kappa}: pgmres(30)`, reference, ours: stepsOf(result), agrees: result.converged };
  });
}

function instability(): Figure[] {
  const cases = [
    [4, 'gradual', 19, 20, 44],
    [1e6, 5, 5, 6, 46],
  ] as const;
  return cases.flatMap(([gamma, paper, parting, lost, full]) => {
    const problem = gallery.skewBlocks(200, gamma, 0);
    const { A, b, skewFactor } = problem;
    const label = `blocks(200, γ = ${gamma}), H singular`;
    const optimal = solve(A, b, { ...gmres, history: true });
    const isApart = (least: number, maxIterations: number): boolean =>
      Math.abs(
        solve(A, b, { method: 'pgmres', skewFactor, maxIterations }).relativeResidual / least - 1,
      ) > 0.01;
    const V = pgmresBasis(A, b, 30, { skewFactor });
    return [
      near(
        `${label}: pgmres 1% off GMRES at step`,
        optimal.history?.findIndex(isApart) ?? NaN,
        parting,
        2,
        paper,
      ),
      near(
        `${label}: loss above 0.5 at basis size`,
        V.findIndex((_, size) => orthogonalityLoss(V.slice(0, size)) > 0.5),
        lost,
        2,
      ),
      within(`${label}: GMRES`, stepsOf(optimal), full),
      schurCounts(`${label}, shift 1`, problem, [51, 1, 1], 1),
    ];
  });
}

function preconditioners(): Figure[] {
  const { b } = gallery.massSpring(1000);
  const byRank = [2, 10, 40].map((s) => {
    const { A } = gallery.skewBlocks(2000, 1, 1, s);
    const result = solve(A, b, { ...gmres, preconditioner: 'hermitian-part-preconditioner' });
    return near(
      `rank ${s}: GMRES preconditioned by H`,
      stepsOf(result),
      s + 1,
      0,
      `at most ${s + 1}`,
    );
  });
  const { A: lowRank, skewFactor } = gallery.skewBlocks(2000, 100, 1);
  const band = shifted(gallery.skewBand(2000, 1).A, -1);
  // prettier-ignore
  const perturbed = [[1e-4, 4, 44], [1e-3, 5, 45], [1e-2, 9, 48]].flatMap(([size, steps, plain]) => {
    using A = sumOf(lowRank, band, 1, size);
    const preconditioner = { kind: 'schur-complement-preconditioner', skewFactor } as const;
    const label = `rank 2 plus ${size}·tridiag(−1, 0, 1)`;
    return [
      near(`${label}: Schur-preconditioned`, stepsOf(solve(A, b, { method: 'fgmres', tolerance, preconditioner })), steps, 1),
      within(`${label}: GMRES`, stepsOf(solve(A, b, gmres)), plain),
    ];
  });
  return [...byRank, ...perturbed];
}

export const experiments: Experiment[] = [
  scattering(1, 12, 12, [9, 9, 8]),
  scattering(2, 17, 17, [12, 11, 11]),
  scattering(3, '57', 21, [14, 14, 14]),
  scattering(4, 'fails', 25, [19, 18, 18]),
  scattering(5, 'fails', 29, [21, 21, 20]),
  scattering(10, 'fails', 48, [36, 37, 35]),
  scattering(50, 'fails', 167, [244, 252, 250]),
  scattering(100, 'fails', 310, [778, 795, 794]),
  {
    name: 'variable-index',
    slow: true,
    run: () =>
      contest(
        'κ = 10, index −2 − sin x',
        gallery.waveScattering(10, 1000, 1),
        undefined,
        'fails',
        79,
        [89, 79, 74],
      ),
  },
  { name: 'restarted', slow: true, run: restarted },
  {
    name: 'blocks',
    run: () => [
      ...contest(
        'blocks(10⁴, γ = 0.01)',
        gallery.skewBlocks(1e4, 0.01),
        'converges',
        48,
        42,
        [51, 1, 1],
      ),
      ...contest(
        'blocks(10⁴, γ = 100)',
        gallery.skewBlocks(1e4, 100),
        'fails',
        'fails',
        44,
        [51, 1, 1],
      ),
    ],
  },
  { name: 'instability', run: instability },
  { name: 'preconditioners', run: preconditioners },
];

export const run: Suite = (context) =>
  printExperiments(context, 'Embree, Sifuentes, Soodhalter, Szyld and Xue (2012)', experiments);
