// Which ways to a minimizer are tried, and in what order.
import type { Session } from '../../../core/driver.js';
import { hasCode } from '../../../core/errors.js';
import type { Builder } from '../../../core/solver.js';
import { type Analysis, analyze, flopsOf } from '../../../factorizations/analysis.js';
import { negligibleFlops } from '../../../factorizations/costs.js';
import { requireEntries, SparseMatrix } from '../../../matrix/sparse-matrix.js';
import { qrKernels } from '../../../native/qr.js';
import type { Watch } from '../../../spectral/call.js';
import { byNormalEquations, byQr } from './direct.js';
import { byIteration, type IterationChoice } from './iterative.js';
import type { Attempt, FitProblem } from './problem.js';
import { Stacked } from './stacked.js';

interface Way {
  name: string;
  why: string;
  run(): Session<Attempt>;
}

interface Tools {
  watch: Watch;
  builder: Builder;
}

/** Flops for each entry of A beyond which forming and factoring A*A takes less time than QR. */
const normalWorth = 20_000;
/** The same for iterating, which is tried first if QR costs as much as several hundred steps. */
const iterationWorth = 100_000;
/** What one step costs for each entry of A, in flops of a dense kernel. */
const stepFlops = 200;
/** A problem that needs more steps than this is worth a preconditioner. */
const plainPatience = 300;
/** Normal equations square the sizes of the rows, and the trial of their safety would fail. */
const widestRowSpread = 1e4;

/** The best attempt, and the story of the choices. */
export function* fit(problem: FitProblem, tools: Tools): Session<Attempt & { reason: string }> {
  using chooser = new Chooser(problem, tools);
  const notes: string[] = [];
  let last: Attempt | undefined;
  let refusal: unknown;
  for (const way of chooser.ways(notes)) {
    const failure = last?.shortfall?.message.replace(/\. .*/, '.');
    if (failure && notes.at(-1)?.startsWith('Chose')) notes.push(failure);
    try {
      last = yield* way.run();
    } catch (error) {
      if (hasCode(error, 'ERR_INTERRUPTED') && last) {
        last.shortfall = tools.watch.interrupted();
        break;
      }
      if (!isTooLarge(error) && !hasCode(error, 'ERR_FACTORIZATION')) throw error;
      refusal = error;
      const why = isTooLarge(error)
        ? 'it does not fit in the memory budget'
        : 'its set-up broke down';
      notes.push(`Passed over ${way.name}: ${why}.`);
      continue;
    }
    notes.push(`Chose ${way.name}: ${way.why}.`);
    // What QR cannot settle, no iteration can.
    if (!last.shortfall || last.method === 'qr' || tools.watch.limit()) break;
  }
  if (!last) throw refusal;
  return { ...last, reason: notes.join(' ') };
}

const isTooLarge = (error: unknown): boolean =>
  hasCode(error, 'ERR_MEMORY_BUDGET') || hasCode(error, 'ERR_SIZE_LIMIT');

class Chooser implements Disposable {
  private readonly systems: { beside?: Stacked; below?: Stacked } = {};
  private analysis: Analysis | undefined;

  constructor(
    private readonly problem: FitProblem,
    private readonly tools: Tools,
  ) {}

  *ways(notes: string[]): Generator<Way> {
    const { A, method, preconditioner } = this.problem;
    const asked = 'it was asked for';
    if (method === 'qr') yield this.qr(asked);
    else if (method === 'normal-equations') yield this.normal(asked);
    else if (method !== 'auto') yield this.iteration(asked, { method });
    else if (!(A instanceof SparseMatrix)) yield this.iteration('A is known only by its products');
    else if (preconditioner) yield this.iteration('a preconditioner was named');
    else yield* this.byCost(notes);
  }

  [Symbol.dispose](): void {
    for (const part of [this.analysis, ...Object.values(this.systems)]) part?.dispose();
  }

  private *byCost(notes: string[]): Generator<Way> {
    const { A, damping } = this.problem;
    let analysis: Analysis;
    try {
      analysis = this.analysed();
    } catch (error) {
      if (!isTooLarge(error)) throw error;
      notes.push("Passed over 'qr': it does not fit in the memory budget.");
      yield this.iteration('it needs the least memory');
      return;
    }
    const { nnz, rowSummary } = this.matrix;
    const cost = `QR takes ${flopsOf(analysis)}`;
    const worth = analysis.flops <= negligibleFlops ? 0 : analysis.flops / nnz;
    if (worth > iterationWorth) {
      const patience = Math.ceil(worth / stepFlops / 4);
      yield this.iteration(cost, { patience: Math.min(patience, plainPatience) });
      // A preconditioner leads to the shortest minimizer only if there is no other.
      if (A.rows >= A.cols || damping > 0) {
        yield this.iteration(cost, {
          preconditioner: 'ict-normal',
          patience: Math.ceil(patience / 3),
        });
      }
    }
    const areRowsAlike =
      A.rows < A.cols || rowSummary.largest <= widestRowSpread * rowSummary.least;
    if (worth > normalWorth && areRowsAlike && !qrKernels.hasDenseRows(analysis.handle)) {
      yield this.normal(
        `${cost}, and Cholesky's far fewer suffice if it shows A to be well conditioned`,
      );
    }
    yield this.qr(`it is safe for any shape and rank, and takes ${flopsOf(analysis)}`);
    yield this.iteration('it needs the least memory');
  }

  private qr(why: string): Way {
    const run = (): Session<Attempt> =>
      byQr(this.problem, this.factored, this.analysed(), this.tools.watch);
    return { name: "'qr'", why, run };
  }

  private normal(why: string): Way {
    const run = (): Session<Attempt> =>
      byNormalEquations(this.problem, this.factored, this.tools.watch);
    return { name: "'normal-equations'", why, run };
  }

  private iteration(why: string, given: Partial<IterationChoice> = {}): Way {
    const { problem, tools } = this;
    const usual = {
      method: 'lsmr',
      preconditioner: problem.preconditioner ?? 'none',
      patience: Infinity,
    };
    const choice = { ...usual, ...given };
    const name = `'${choice.method}'${given.preconditioner ? " with 'ict-normal'" : ''}`;
    return { name, why, run: () => byIteration(problem, this.stacked('below'), choice, tools) };
  }

  private get factored(): Stacked {
    const { A, damping } = this.problem;
    return this.stacked(damping > 0 && A.rows < A.cols ? 'beside' : 'below');
  }

  private get matrix(): SparseMatrix {
    return requireEntries(this.factored.weighted, 'leastSquares');
  }

  private stacked(where: 'beside' | 'below'): Stacked {
    return (this.systems[where] ??= new Stacked(this.problem, where));
  }

  private analysed(): Analysis {
    return (this.analysis ??= analyze(this.matrix, 'qr'));
  }
}
