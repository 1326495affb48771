import type { BoundOperator } from '../../core/bound-operator.js';
import { driveColumns, type Round, type RoundSteps } from '../../core/column-driver.js';
import type { Column, Iterate } from '../../core/column.js';
import { Counters } from '../../core/counters.js';
import { complete, type Session } from '../../core/driver.js';
import type { RightHandSide } from '../../core/input.js';
import { defaultScheduler } from '../../core/jobs/scheduler.js';
import type { Task } from '../../core/jobs/task.js';
import type { Solvable } from '../../core/judging/accuracy.js';
import { checkOptions } from '../../core/options.js';
import {
  checkSignal,
  type ControlOptions,
  type Request,
  splitOptions,
} from '../../core/request.js';
import type { SolveResult } from '../../core/result.js';
import type { Run, Steps } from '../../core/run.js';
import { add, type Scalar } from '../../core/scalar.js';
import { IterativeSolver } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import {
  type AdjointResult,
  type AdjointRunOptions,
  adjointRunSchema,
  makePair,
  type Pair,
} from './pair.js';
import { pairScaling, scaledPairSteps } from './scaled-pair.js';

type OnIteration = ControlOptions['onIteration'];

/** A method for A·x = b and A*·y = g together. Its `solve` takes g = b and discards y. */
export abstract class AdjointSolver extends IterativeSolver {
  /** Whether the method needs a nonzero residual for the other system even to solve just one. */
  protected abstract readonly needsShadow: boolean;

  solveWithAdjoint(
    b: RightHandSide,
    g: RightHandSide,
    options: AdjointRunOptions = {},
  ): AdjointResult {
    const run = this.runOptions(options);
    return this.runBlocking(this.pairSession(makePair(this.A, b, g, run), run.onIteration), run);
  }

  /** Solves off the event loop. */
  async solveWithAdjointAsync(
    b: RightHandSide,
    g: RightHandSide,
    options: AdjointRunOptions = {},
  ): Promise<AdjointResult> {
    const run = this.runOptions(options);
    const { signal, timeLimitMs, onIteration } = run;
    const input = { solver: this, pair: makePair(this.A, b, g, run) };
    const control = { signal, timeLimitMs, onIteration, resident: this };
    return defaultScheduler().submit(pairTask, input, control);
  }

  /** @internal `onIteration` hears of each step once, with the larger of the two residuals. */
  *pairSession(pair: Pair, onIteration: OnIteration): Session<AdjointResult> {
    const A = this.bind(pair[0].field);
    const requests = pair.map((side) => ({ ...side, x: A.space.allocate() }));
    const results = yield* this.solveSides(requests, onIteration);
    for (const [k, request] of requests.entries()) {
      results[k] = yield* this.review(request, results[k], this.side(k));
    }
    const [forward, adjoint] = results;
    const counters = new Counters(this.A).add(forward).add(adjoint);
    const amplitude = counters.during(() => this.amplitudeOf(A, pair, forward.x, adjoint.x));
    return { ...combined(forward, adjoint), amplitude, matvecs: counters.matvecs };
  }

  /** One of the two systems, which is solved alone by giving the other b = 0. */
  private side(index: number): Solvable {
    const solve = function* (this: AdjointSolver, request: Request): Session<SolveResult> {
      const zeros = (): Vector => new Float64Array(request.b.length);
      const requests = [0, 1].map((k) =>
        k === index ? request : { ...request, b: zeros(), x: zeros() },
      );
      return (yield* this.solveSides(requests, request.onIteration))[index];
    };
    return { A: this.A, adjoint: index === 1, solve: solve.bind(this) };
  }

  private *solveSides(sides: Request[], onIteration: OnIteration): Session<SolveResult[]> {
    const A = this.bind(sides[0].field);
    const observer = onIteration && new PairObserver(onIteration);
    const requests = sides.map((side) => ({
      ...side,
      onIteration: observer && (() => observer.mayGoOn),
    }));
    const nextRound = (open: readonly Column[]): Round => ({
      leaders: open,
      followers: [],
      steps: (run) => {
        const columns = requests.map((request) => open.find((one) => one.request === request));
        const pair = columns.map((column) => column ?? this.standIn(run, this.needsShadow));
        const scaling = this.scalable && pairScaling(...columns);
        const steps = scaling
          ? scaledPairSteps(run, scaling, pair, this.pairSteps.bind(this))
          : this.pairSteps(run, pair[0], pair[1]);
        return observer ? observer.watch(steps, open) : steps;
      },
    });
    const { M, workspace } = this;
    const rules = (index: number) => ({ adjoint: index === 1, atLimit: 'latest' }) as const;
    const verdicts = yield* driveColumns({ A, M, workspace, rules, nextRound }, requests);
    return verdicts.map((verdict) => this.resultOf(verdict));
  }

  protected abstract pairSteps(run: Run, forward: Iterate, adjoint: Iterate): RoundSteps;

  protected *steps(run: Run): Steps {
    const forward = { x: run.x, r: run.r, norm: run.residualNorm };
    const steps = this.pairSteps(run, forward, this.standIn(run, true));
    for (let next = steps.next(); ; next = steps.next()) {
      if (next.done) return next.value;
      yield forward.norm;
    }
  }

  /**
   * A dummy for the system that is solved or absent. Its residual copies the other's, or is zero.
   */
  private standIn(run: Run, isShadow: boolean): Iterate {
    const [r, norm] = isShadow ? [run.copyOf(run.r), run.residualNorm] : [run.zeros(), 0];
    return { x: run.zeros(), r, norm };
  }

  private amplitudeOf(A: BoundOperator, [{ b }, { b: g }]: Pair, x: Vector, y: Vector): Scalar {
    const correction = this.workspace.lend(b.length, (r) => A.updateDot(y, r, -1, x, 1, b));
    return add(A.space.dot(g, x), correction);
  }

  private runOptions(options: AdjointRunOptions): AdjointRunOptions {
    this.assertLive();
    checkOptions(options, 'solveWithAdjoint', adjointRunSchema);
    checkSignal(options.signal);
    return { ...this.defaults, ...splitOptions(options, adjointRunSchema)[0] };
  }
}

export const pairTask: Task<{ solver: AdjointSolver; pair: Pair }, AdjointResult> = {
  name: 'solver.solveWithAdjoint',
  run: ({ solver, pair }, onIteration) => solver.pairSession(pair, onIteration),
  unstarted: ({ solver, pair }) => complete(solver.pairSession(pair, undefined)),
};

/** Reports the steps of two systems as those of one. */
class PairObserver {
  mayGoOn = true;
  private iteration = 0;
  private readonly startedAt = performance.now();

  constructor(private readonly onIteration: NonNullable<OnIteration>) {}

  *watch(steps: RoundSteps, columns: readonly Column[]): RoundSteps {
    for (let next = steps.next(); ; next = steps.next()) {
      if (next.done) return next.value;
      const open = columns.filter((column) => !column.verdict);
      const answer = this.onIteration({
        iteration: ++this.iteration,
        relativeResidual: Math.max(...open.map((column) => column.relativeNorm)),
        elapsedMs: performance.now() - this.startedAt,
      });
      this.mayGoOn = answer !== false;
      yield;
    }
  }
}

function combined(
  forward: SolveResult,
  adjoint: SolveResult,
): Omit<AdjointResult, 'amplitude' | 'matvecs'> {
  const isAdjointToBlame = forward.converged && !adjoint.converged;
  const { converged, status, message, method, preconditioner } = isAdjointToBlame
    ? { ...adjoint, message: `In the adjoint system: ${adjoint.message}` }
    : forward;
  return {
    x: forward.x,
    y: adjoint.x,
    converged,
    status,
    message,
    forward,
    adjoint,
    iterations: Math.max(forward.iterations, adjoint.iterations),
    method,
    preconditioner,
  };
}
