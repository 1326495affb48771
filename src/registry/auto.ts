import type { Session } from '../core/driver.js';
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import type { LinearOperator, Operator } from '../core/operator.js';
import { portable } from '../core/portable.js';
import type { Request } from '../core/request.js';
import type { SolveResult } from '../core/result.js';
import { Solver } from '../core/solver.js';
import { solverClass } from './catalogue.js';

export interface Plan {
  method: string;
  preconditioner: string;
  reason: string;
}

/** What `auto` would try first, and why. */
export function planSolve(A: LinearOperator): Plan {
  const plan = (method: string, reason: string): Plan => ({
    method,
    preconditioner: 'none',
    reason,
  });
  if (A.field === 'real' && A.has('skew')) return plan('skew-minres', 'A is skew.');
  if (A.has('shifted-skew')) return plan('mrs', 'A is a multiple of I plus a skew matrix.');
  return plan('gmres', 'A has no structure to use.');
}

/** Picks a method from A's structure. */
export class Auto extends Solver {
  static {
    portable(this);
  }

  static readonly definition = {
    id: 'auto',
    summary: 'picks a method from the structure and size of the matrix',
    complex: true,
    preconditioner: 'any',
    options: {},
  } as const satisfies MethodDefinition;

  private readonly chosen: Solver;
  private readonly reason: string;

  constructor(A: Operator, options: SolverOptions = {}) {
    super(Auto.definition, A, options);
    const { method, reason } = planSolve(this.A);
    const { preconditioner } = options;
    this.reason = reason;
    this.chosen = this.setUp(() => {
      const Chosen = solverClass(preconditioner ? 'fgmres' : method);
      return this.own(new Chosen(this.A, { preconditioner }));
    });
  }

  /** @internal */
  *session(request: Request): Session<SolveResult> {
    return { ...(yield* this.chosen.session(request)), reason: this.reason };
  }
}
