// What the factors tell of A⁻¹ beyond a solve: its entries, and solves with one half of A.
import { type BuildOptions, checkedLimits } from '../core/limits.js';
import { SkewsolveError } from '../core/errors.js';
import { checkedVector, checkFinite, type VectorInput } from '../core/input.js';
import { interruptible } from '../core/interrupt.js';
import { defaultScheduler } from '../core/jobs/scheduler.js';
import { fieldRule } from '../core/linear-map.js';
import { classesById } from '../core/portable.js';
import type { NativePreconditioner } from '../core/preconditioner.js';
import { commonField, type Field, widthOf } from '../core/scalar.js';
import { Workspace } from '../core/workspace.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { directKernels, type DirectMethod } from '../native/direct.js';
import { matrixKernels } from '../native/matrix.js';
import { runtime } from '../native/runtime.js';

export interface HalfSolveOptions extends BuildOptions {
  /** 'complex' applies real factors to an interleaved complex vector. */
  field?: Field;
}

/** What is needed of a Factorization. */
interface Factored extends NativePreconditioner {
  readonly method: DirectMethod;
  readonly inertia: { negative: number; zero: number } | undefined;
}

type Question =
  | { name: 'inverseDiagonal' | 'selectedInverse'; factors: Factored; A: SparseMatrix }
  | { name: 'halfSolve' | 'halfSolveAdjoint'; factors: Factored; vector: Float64Array };

/** A checked question, to be answered on this thread or on a worker. */
export class Inquiry<Answer> {
  constructor(
    private readonly question: Question,
    private readonly limits: BuildOptions,
  ) {}

  answer(): Answer {
    return interruptible(this.limits, () => inverseTask.run(this.question) as Answer);
  }

  answerAsync(): Promise<Answer> {
    return defaultScheduler().submit(inverseTask, this.question, this.limits) as Promise<Answer>;
  }
}

export function entriesInquiry<Answer>(
  name: 'inverseDiagonal' | 'selectedInverse',
  factors: Factored,
  A: SparseMatrix,
  options: BuildOptions,
): Inquiry<Answer> {
  factors.assertLive();
  if (factors.method === 'qr') {
    throw new SkewsolveError('ERR_UNSUPPORTED', `'qr' gives no ${name}. Use 'lu' or 'ldl'.`);
  }
  return new Inquiry({ name, factors, A }, checkedLimits(name, options));
}

export function halfSolveInquiry(
  name: 'halfSolve' | 'halfSolveAdjoint',
  factors: Factored,
  given: VectorInput,
  options: HalfSolveOptions,
): Inquiry<Float64Array> {
  factors.assertLive();
  const limits = checkedLimits(name, options, { field: fieldRule });
  const { inertia, rows } = factors;
  if (!inertia) {
    const message = `${name} needs 'cholesky' or 'ldl' factors of a positive definite matrix.`;
    throw new SkewsolveError('ERR_UNSUPPORTED', message);
  }
  if (!factors.definite) {
    const found = `${inertia.negative} negative and ${inertia.zero} zero eigenvalues`;
    const message = `${name} needs a positive definite matrix, but A has ${found}.`;
    throw new SkewsolveError('ERR_FACTORIZATION', message);
  }
  const length = rows * widthOf(commonField(factors.field, options.field ?? 'real'));
  const vector = checkedVector(given, name === 'halfSolve' ? 'b' : 'z', length);
  return new Inquiry({ name, factors, vector }, limits);
}

export const inverseTask = {
  name: 'inverse',
  resultClasses: classesById([SparseMatrix, Workspace]),
  run(question: Question): Float64Array | SparseMatrix {
    const { handle } = question.factors;
    if ('A' in question) {
      const { A } = question;
      return question.name === 'inverseDiagonal'
        ? directKernels.inverseDiagonal(A.handle, handle)
        : SparseMatrix.adopt(directKernels.selectedInverse(A.handle, handle, A.order));
    }
    const half = directKernels.halfInverse(handle);
    try {
      const x = new Float64Array(question.vector.length);
      matrixKernels.apply(half, question.name === 'halfSolveAdjoint', question.vector, x);
      checkFinite(x, 'The solution x');
      return x;
    } finally {
      runtime.release(half);
    }
  },
};
