import { resolveAliases } from '../../core/aliases.js';
import { invalidArgument, SkewsolveError } from '../../core/errors.js';
import type { MethodDefinition } from '../../core/method.js';
import type { Operator } from '../../core/operator.js';
import { checkOption } from '../../core/options.js';
import type { Run, Steps } from '../../core/run.js';
import { IterativeSolver } from '../../core/solver.js';
import { Blocks } from '../blocks.js';
import { type Guard, hCg, sqmr } from './conjugate-drivers.js';
import { hMinres } from './h-minres.js';
import type { SaddleDriver, SaddlePointOptions } from './options.js';
import { type InnerSolve, type Pair, Parts } from './pair.js';
import { SaddleSetUp } from './set-up.js';

/** What a method makes of its options. */
export interface Configuration {
  A0?: InnerSolve;
  S0?: InnerSolve;
  /** The driver for a caller who names none. */
  driver: SaddleDriver;
  /** What to multiply the scales by when the inner product of 'h-cg' proves indefinite. */
  retreat?: { primal?: number; schur?: number };
  /** Why 'h-cg' cannot work, if that is known beforehand. */
  againstCg?: string | undefined;
}

/** The most rescalings. A scale that needs more is further off than any estimate could be. */
const mostRetreats = 20;

/** A method for K = [A B*; B −C]. A subclass supplies its Pair, and the scales of A0 and S0. */
export abstract class SaddlePointSolver extends IterativeSolver {
  private readonly blocks: Blocks;
  private configuration: Configuration = { driver: 'sqmr' };
  private onIndefinite: SaddlePointOptions['onIndefinite'];

  constructor(definition: MethodDefinition, K: Operator, options: SaddlePointOptions) {
    super(definition, K, withoutPreconditioner(definition, options));
    this.blocks = this.setUp(() => {
      const blocks = this.own(new Blocks(this.A, options.split, this.method));
      if (this.A.has('hermitian') || blocks.couplingSign() === 1) return blocks;
      const message = `'${this.method}' needs [A B*; B −C], but the off-diagonal blocks are not adjoints.`;
      const advice = this.A.adviceOnTriangle(['hermitian']) ?? "Use 'sign-flip' or 'qqgmres'.";
      throw new SkewsolveError('ERR_STRUCTURE', `${message} ${advice}`);
    });
  }

  /** The Krylov method in use. */
  get outerMethod(): SaddleDriver {
    return this.configuration.driver;
  }

  /** @deprecated Use `outerMethod`. */
  get driver(): SaddleDriver {
    return this.outerMethod;
  }

  /** The factors on A0 and S0 that each solve starts with. */
  get scales(): { primal: number; schur: number } {
    const { A0, S0 } = this.configuration;
    return { primal: A0?.scale ?? 1, schur: S0?.scale ?? 1 };
  }

  protected abstract pair(parts: Parts): Pair;

  /** Each constructor calls this once. */
  protected configure(
    given: SaddlePointOptions,
    choose: (setUp: SaddleSetUp) => Configuration,
  ): void {
    const options = resolveAliases(given);
    this.setUp(() => {
      using setUp = new SaddleSetUp(this.method, this.A, this.blocks, options);
      const chosen = choose(setUp);
      const { outerMethod: driver = chosen.driver, primalScale, schurScale } = options;
      if (driver === 'h-cg' && chosen.againstCg !== undefined) {
        throw invalidArgument(
          'outerMethod',
          driver,
          `another for '${this.method}': ${chosen.againstCg}`,
        );
      }
      for (const inner of [chosen.A0, chosen.S0]) if (inner) this.hold(inner.M);
      const { primal, schur } = chosen.retreat ?? {};
      const fixedByCaller = (primal && primalScale) ?? (schur && schurScale);
      this.configuration = { ...chosen, driver };
      this.onIndefinite = options.onIndefinite ?? (fixedByCaller ? 'stop' : 'rescale');
    });
  }

  protected steps(run: Run): Steps {
    const { A0, S0, driver } = this.configuration;
    const parts = new Parts(run, this.blocks, A0, S0);
    const pair = this.pair(parts);
    if (driver === 'h-cg') return hCg(parts, pair, this.guard(parts));
    return driver === 'sqmr' ? sqmr(parts, pair) : hMinres(parts, pair);
  }

  protected override describeSetUp(): { preconditioner?: string; fill?: number; warning?: string } {
    const { A0, S0 } = this.configuration;
    const inner = [this.M, A0?.M, S0?.M].filter((M) => M !== undefined);
    const fills = inner.flatMap(({ fill }) => fill ?? []);
    return {
      preconditioner: inner.every(({ id }) => id === 'none')
        ? 'none'
        : inner.map(({ id }) => id).join('+'),
      fill: fills.length > 0 ? fills.reduce((sum, fill) => sum + fill) : undefined,
      warning: inner.find(({ warning }) => warning !== undefined)?.warning,
    };
  }

  /** Decides what CG does on an indefinite product. New scales last only for this cycle. */
  private guard(parts: Parts): Guard {
    const { retreat } = this.configuration;
    const times = (inner: InnerSolve | undefined, factor = 1): InnerSolve | undefined =>
      inner && { M: inner.M, scale: inner.scale * factor };
    let retreats = 0;
    return () => {
      if (this.onIndefinite === 'continue') return 'continue';
      if (this.onIndefinite === 'stop' || !retreat || ++retreats > mostRetreats) return 'stop';
      parts.A0 = times(parts.A0, retreat.primal);
      parts.S0 = times(parts.S0, retreat.schur);
      return 'restart';
    };
  }
}

function withoutPreconditioner(
  { id, options: own, preconditioner: need }: MethodDefinition,
  options: SaddlePointOptions,
): SaddlePointOptions {
  checkOption('options', options, { type: 'object' });
  const byBlocks = need === 'none' && 'primalPreconditioner' in own;
  if (!byBlocks || (options.preconditioner ?? 'none') === 'none') return options;
  const message = `'${id}' is preconditioned block by block: pass primalPreconditioner instead.`;
  throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', message);
}
