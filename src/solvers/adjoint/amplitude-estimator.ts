import { Counters } from '../../core/counters.js';
import type { Session } from '../../core/driver.js';
import { Progress } from '../../core/progress.js';
import type { ControlOptions } from '../../core/request.js';
import { Run } from '../../core/run.js';
import { add, type Scalar, unitScale } from '../../core/scalar.js';
import type { Vector } from '../../core/vector-space.js';
import {
  type AmplitudeResult,
  type AmplitudeVerdict,
  driveAmplitude,
  exact,
} from './amplitude-driver.js';
import {
  bicgEstimates,
  type Estimate,
  type Estimates,
  glsqrEstimates,
} from './amplitude-routes.js';
import { AutomaticPair } from './automatic.js';
import { gaussEstimates } from './gauss-estimates.js';
import type { Pair } from './pair.js';

export const routes = ['auto', 'amplitude-bicg', 'amplitude-glsqr', 'amplitude-gauss'] as const;

export interface RouteChoice {
  method: (typeof routes)[number];
  singularValueFloor: number | undefined;
}

/** The set-up of the adjoint methods, put to estimating g*A⁻¹b. It serves one call. */
export class AmplitudeEstimator extends AutomaticPair {
  private route = 'amplitude-bicg';

  *amplitudeSession(
    pair: Pair,
    choice: RouteChoice,
    onIteration: ControlOptions['onIteration'],
  ): Session<AmplitudeResult> {
    if (choice.method !== 'auto') this.route = choice.method;
    const progress = new Progress({ ...pair[0], onIteration }, this.A.space(pair[0].field));
    const counters = new Counters(this.A);
    const verdict = yield* counters.watch(this.estimate(pair, choice, progress));
    const converged = verdict.status === 'converged';
    const warning = converged ? undefined : this.M?.warning;
    return {
      ...verdict,
      converged,
      message: warning === undefined ? verdict.message : `${verdict.message} ${warning}`,
      iterations: progress.iterations,
      matvecs: counters.matvecs,
      method: this.route,
      preconditioner: this.M?.id ?? 'none',
      setupMs: this.setupMs,
      solveMs: progress.elapsedMs,
    };
  }

  /** g*A⁻¹b = s*A⁻¹r + s*x₀ + y₀*b, for the residuals r and s of the initial guesses. */
  private *estimate(
    pair: Pair,
    choice: RouteChoice,
    progress: Progress,
  ): Session<AmplitudeVerdict> {
    const [{ b, x0, field, tolerance, absoluteTolerance, maxIterations }, { b: g, x0: y0 }] = pair;
    const A = this.bind(field);
    const { space } = A;
    const [r, s] = [b.slice(), g.slice()];
    const rNorm = x0 ? A.residual(r, x0, r) : space.norm(r);
    const sNorm = y0 ? A.residual(s, y0, s, { adjoint: true }) : space.norm(s);
    const zero = field === 'real' ? 0 : { re: 0, im: 0 };
    const offset = add(x0 ? space.dot(s, x0) : zero, y0 ? space.dot(y0, b) : zero);
    if (rNorm === 0 || sNorm === 0) {
      return { amplitude: offset, ...exact, ...(progress.history && { history: [offset] }) };
    }

    const [rScale, sScale] = [unitScale(rNorm), unitScale(sNorm)];
    const residualNorm = space.combineNorm(r, rScale, r);
    space.combine(s, sScale, s);
    const limits = { target: 0, stepsLeft: maxIterations, iterations: 0 };
    const run = new Run({ A, M: this.M, b, x: r, r, residualNorm, ...limits }, this.workspace);
    try {
      const factors = [1 / rScale, 1 / sScale] as const;
      const goal = { offset, factors, tolerance, absoluteTolerance };
      return yield* driveAmplitude(this.estimates(run, s, choice), progress, goal);
    } finally {
      run.end();
    }
  }

  private estimates(run: Run, s: Vector, { method, singularValueFloor }: RouteChoice): Estimates {
    switch (method) {
      case 'auto':
        return this.bicgThenGlsqr(run, s);
      case 'amplitude-bicg':
        return bicgEstimates(run, s);
      case 'amplitude-glsqr':
        return glsqrEstimates(run, s, this.split);
      case 'amplitude-gauss':
        return gaussEstimates(run, s, this.split, this.workspace, singularValueFloor);
    }
  }

  /** After a breakdown, GLSQR estimates what the sum of BiCG still lacks. */
  private *bicgThenGlsqr(run: Run, s: Vector): Estimates {
    let reached: Estimate = { value: 0, remaining: 1 };
    for (reached of bicgEstimates(run, s)) yield reached;
    this.route = 'amplitude-glsqr';
    const sum: Scalar = reached.value ?? 0;
    const rest = glsqrEstimates(run, s, this.split);
    for (let next = rest.next(); ; next = rest.next()) {
      if (next.done) return next.value;
      const { value, remaining } = next.value;
      yield {
        value: value === undefined ? undefined : add(sum, value),
        remaining: remaining * reached.remaining,
      };
    }
  }
}
