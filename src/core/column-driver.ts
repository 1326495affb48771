// The loop that runs a method on several right-hand sides at once, a round at a time.
import type { BoundOperator } from './bound-operator.js';
import { Column, type ColumnRules } from './column.js';
import { Counters } from './counters.js';
import { advance, type Session, type Verdict } from './driver.js';
import type { Preconditioner } from './preconditioner.js';
import type { Request } from './request.js';
import type { Outcome } from './result.js';
import { Run } from './run.js';
import type { Vector } from './vector-space.js';
import { Loan, type Workspace } from './workspace.js';

/**
 * Updates x and r of the open columns, and `norm` of the leaders, before each yield. It returns an
 * Outcome if the leaders cannot go on, or nothing to be started again from their true residuals.
 */
export type RoundSteps = Generator<undefined, Outcome | undefined, undefined>;

/** A round lasts until its leaders have converged. Its steps and products count as theirs. */
export interface Round {
  leaders: readonly Column[];
  /** The columns that it also moves. */
  followers: readonly Column[];
  /** The Run is that of the first leader. */
  steps(run: Run): RoundSteps;
}

export interface ColumnMethod {
  A: BoundOperator;
  M: Preconditioner | undefined;
  workspace: Workspace;
  rules(index: number): ColumnRules;
  nextRound(open: readonly Column[]): Round;
}

export function* driveColumns(
  method: ColumnMethod,
  requests: readonly Request[],
): Session<Verdict[]> {
  const { A, workspace } = method;
  const loan = new Loan(workspace);
  try {
    const scratch = loan.borrow(A.space.length);
    const columns = requests.map((request, k) => new Column(A, request, method.rules(k), loan));
    for (;;) {
      for (const column of unfinished(columns)) column.finishIfDue();
      const open = unfinished(columns);
      if (open.length === 0) return columns.map((column) => column.verdict as Verdict);
      yield* runRound(method, method.nextRound(open), scratch);
    }
  } finally {
    loan.end();
  }
}

const unfinished = (columns: readonly Column[]): Column[] =>
  columns.filter((column) => !column.verdict);

function* runRound(method: ColumnMethod, round: Round, scratch: Vector): Session<void> {
  const { A, M, workspace } = method;
  for (const column of round.leaders) column.lead();
  const { x, r, norm: residualNorm, target, judge } = round.leaders[0];
  const { stepsLeft, iterations } = judge.progress;
  const start = { A, M, b: judge.b, x, r, residualNorm, target, stepsLeft, iterations };
  const run = new Run(start, workspace);
  const steps = round.steps(run);
  let outcome: Outcome | undefined;
  let turn = 0;
  try {
    for (let leaders = round.leaders; leaders.some((column) => !column.isSpent);) {
      const shared = new Counters(A.operator);
      const next = shared.during(() => advance(steps));
      for (let k = 0; k < shared.matvecs; k++) leaders[turn++ % leaders.length].counters.matvecs++;
      leaders[0].counters.add({ matvecs: 0, innerIterations: shared.innerIterations });
      if (next.done) {
        outcome = next.value;
        break;
      }
      const mayGoOn = leaders.map((column) => column.judgeStep(scratch)).every(Boolean);
      leaders = unfinished(leaders);
      yield;
      if (!mayGoOn) break;
    }
  } finally {
    steps.return(undefined);
    run.end();
  }
  for (const column of unfinished(round.leaders)) column.endLeading(outcome);
  for (const column of round.followers) column.endFollowing();
}
