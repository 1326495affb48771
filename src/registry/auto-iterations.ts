// The iterations that suit a square matrix with entries, and how many steps each should take.
import { isNetwork } from '../factorizations/costs.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Survey } from '../native/ordering.js';
import { planSaddlePoint } from '../solvers/saddle-point/plan.js';
import { type IterationCost, iterationCost, type PreconditionerKind } from './auto-costs.js';
import { iterate, type IterativeRung, usualRestart } from './auto-rules.js';

export interface Candidate extends IterationCost {
  rung: IterativeRung;
  /** Undefined for a probe: nothing in A tells, but trying is nearly free. */
  steps: number | undefined;
}

export interface Iterations {
  /** Cheap to set up. */
  light: Candidate[];
  /** Threshold factorizations, which can cost as much as a modest complete one. */
  heavy: Candidate[];
}

/** The steps to a residual of 10⁻⁸. */
const stepsFor = {
  /** Jacobi leaves a spectrum within ρ of 1. */
  dominant: (ratio: number) => 8 / Math.sqrt(1 - ratio),
  /** A short recurrence on I + S gains a factor of e in about ‖S‖ steps, and needs 20 of those. */
  shiftedSkew: (ratio: number) => 20 * (1 + ratio),
  /** The same around the diagonal of a mass matrix, which leaves a condition number of about 5. */
  massPlusSkew: (ratio: number) => 30 * (1 + ratio),
  /** Without a coarse level, the steps grow with the diameter of the mesh. */
  ic0: (depth: number) => 14 * depth,
  ilu0: (depth: number) => depth,
  /** Multigrid is slower on a system of equations, such as elasticity, than on a diffusion. */
  multigrid: { diffusion: 11, transport: 8, system: 35, unknown: 300 },
  sampled: 25,
  blocks: 45,
  threshold: 50,
};

/** Bounds on ρ, a row's sum of moduli off the diagonal over its diagonal entry. */
const ratios = {
  /** In every row or column. Above this, dominance promises too little. */
  dominant: 0.995,
  /** In every row: 1, but for rounding. */
  laplacian: 1 + 1e-12,
  /** On average. The obtuse angles and higher orders of finite elements raise it from 1. */
  diffusive: 1.6,
  /** On average, in the Hermitian part: a mass matrix of low order stays below this. */
  mass: 3,
  /** On average: the spectrum then lies along the imaginary axis, and squaring it loses little. */
  convective: 10,
};
/** The share of a row, on average, from which one link rules it. */
const oneStrongLink = 1 / 3;

/** Whether Jacobi's method is sure to do well, so that nothing else about A matters. */
export const isDominant = (survey: Survey): boolean => survey.dominance <= ratios.dominant;

/** Rows that add up to zero show a differential operator, whose condition grows with its size. */
const isDifferential = (A: SparseMatrix, survey: Survey): boolean => 2 * survey.balanced > A.rows;

/** A mass matrix plus a skew one, as from a time step of transport or of a wave. */
export function isMassPlusSkew(A: SparseMatrix, survey: Survey): boolean {
  const { positive, hermitianRatio, skewRatio } = survey;
  const isMass = !isDifferential(A, survey) && hermitianRatio <= ratios.mass;
  return positive === A.rows && isMass && skewRatio > hermitianRatio / 2;
}

export function iterationsFor(A: SparseMatrix, survey: Survey): Iterations {
  return new Advisor(A, survey).iterations();
}

class Advisor {
  private readonly large: string;
  private readonly mayBeDefinite: boolean;

  constructor(
    private readonly A: SparseMatrix,
    private readonly survey: Survey,
  ) {
    this.large = `A is large, ${A.structure}`;
    // In a Laplacian, an empty row is an isolated vertex.
    const isolated = A.rowSummary.sumsVanish ? survey.empty : 0;
    this.mayBeDefinite = A.has('hermitian') && survey.positive + isolated === A.rows;
  }

  iterations(): Iterations {
    const { A, survey } = this;
    if (A.has('shifted-skew') && survey.zero === 0) {
      const steps = stepsFor.shiftedSkew(survey.largestRatio);
      const reason = 'A is a multiple of I plus a skew matrix';
      return { light: [this.candidate('mrs', 'none', steps, reason)], heavy: [] };
    }
    return { light: this.light(), heavy: this.heavy() };
  }

  private light(): Candidate[] {
    const { A, survey, large } = this;
    if (isDominant(survey)) {
      const steps = stepsFor.dominant(survey.dominance);
      return [this.byDiagonal(steps, `${large} and diagonally dominant`)];
    }
    if (this.mayBeDefinite) return this.definite();
    const isWave = A.has('hermitian') && survey.meanRatio > ratios.diffusive;
    if (survey.zero === 0 && !isWave) return this.general();
    const saddle = planSaddlePoint(A);
    if (!saddle) return [];
    const rung = iterate(saddle.method, saddle.reason, saddle.options);
    return [{ rung, steps: stepsFor.blocks, ...iterationCost(A, saddle.method, 'blocks') }];
  }

  private definite(): Candidate[] {
    const { A, survey, large } = this;
    const { diffusion, system, unknown } = stepsFor.multigrid;
    // A network has a small diameter, so only uneven weights can hold Jacobi back.
    if (isNetwork(A, survey)) {
      const multigrid = this.multigrid(diffusion);
      return survey.concentration < oneStrongLink ? [this.probe(), multigrid] : [multigrid];
    }
    const isDiffusive = survey.meanRatio <= ratios.diffusive;
    if (isDifferential(A, survey)) {
      const multigrid = this.multigrid(isDiffusive ? diffusion : system);
      if (A.field !== 'real' || survey.largestRatio > ratios.laplacian) return [multigrid];
      const reason = 'A is a Laplacian, whose weights may be too rough for multigrid';
      return [multigrid, this.candidate('cg', 'approximate-cholesky', stepsFor.sampled, reason)];
    }
    if (isDiffusive) return [this.probe(), this.multigrid(diffusion)];
    const steps = stepsFor.ic0(survey.depth);
    const ic0 = this.candidate('cg', 'ic0', steps, `${large}, and may be definite`);
    return [this.probe(), ic0, this.multigrid(unknown)];
  }

  private general(): Candidate[] {
    const { A, survey, large } = this;
    const { depth, meanRatio, skewRatio } = survey;
    const isDiffusive = meanRatio <= ratios.diffusive;
    const { transport, unknown } = stepsFor.multigrid;
    const waveSteps = isMassPlusSkew(A, survey) ? stepsFor.massPlusSkew(skewRatio) : undefined;
    // On a wave ILU(0) saves about as many steps as it adds work to each, and it may be unstable.
    const steps = waveSteps ? waveSteps / 2 : stepsFor.ilu0(depth);
    const found = [
      this.candidate('bicgstab', 'ilu0', steps, `${large}, with a full diagonal`),
      this.multigrid(isDiffusive ? transport : unknown),
    ];
    if (meanRatio > ratios.convective) {
      const squared = stepsFor.shiftedSkew(meanRatio);
      found.push(this.candidate('lsqr', 'none', squared, `${large}, with a small diagonal`));
    }
    if (waveSteps) {
      const reason = 'A is like a mass matrix plus a skew one';
      return [this.candidate('fmr', 'jacobi', waveSteps, reason), ...found];
    }
    return isDifferential(A, survey) && !isNetwork(A, survey) ? found : [this.probe(), ...found];
  }

  private heavy(): Candidate[] {
    const { A, survey, large } = this;
    const threshold = (method: string, preconditioner: string, reason: string): Candidate => ({
      rung: iterate(method, `${large}, and ${reason}`, {
        preconditioner,
        ...(method === 'gmres' && { restart: usualRestart }),
      }),
      steps: stepsFor.threshold,
      ...iterationCost(A, method, 'threshold'),
    });
    // Without a ruling direction, an incomplete skew factor is hardly smaller than the complete.
    if (A.has('skew') && survey.concentration < oneStrongLink) return [];
    const isSymmetric = A.has('hermitian') || A.has('symmetric');
    const kind = A.has('skew') ? 'skew-ildl' : isSymmetric ? 'ildl' : 'ilut';
    return [
      ...(this.mayBeDefinite ? [threshold('cg', 'ict', 'may be definite')] : []),
      threshold('gmres', kind, 'an incomplete factorization is cheaper than a complete one'),
    ];
  }

  private get krylov(): string {
    return this.mayBeDefinite ? 'cg' : 'bicgstab';
  }

  private multigrid(steps: number): Candidate {
    return this.candidate(this.krylov, 'amg', steps, `${this.large}, and may come from a mesh`);
  }

  private probe(): Candidate {
    return this.byDiagonal(undefined, `${this.large}, and may be well conditioned`);
  }

  /** A constant diagonal needs no preconditioner. */
  private byDiagonal(steps: number | undefined, reason: string): Candidate {
    const isConstant = !Number.isNaN(this.A.constantDiagonal) && !this.mayBeDefinite;
    return this.candidate(this.krylov, isConstant ? 'none' : 'jacobi', steps, reason);
  }

  private candidate(
    method: string,
    preconditioner: PreconditionerKind,
    steps: number | undefined,
    reason: string,
  ): Candidate {
    const rung = iterate(method, reason, preconditioner === 'none' ? {} : { preconditioner });
    return { rung, steps, ...iterationCost(this.A, method, preconditioner) };
  }
}
