// What programs/solve.mjs is given, and what it answers.
import type { Csr, Field, SolveResult, Structure } from 'skewsolve';
import { expect } from 'vitest';
import { reportsOf } from './launch.js';

export interface Job {
  csr: Csr;
  /** What the matrix is declared to be. */
  structure?: Structure;
  b: Float64Array;
  /** Right-hand sides to solve for along with b. */
  more?: Float64Array[];
  options?: { field?: Field } & Record<string, unknown>;
  /** Asks for blockJacobi (0) or schwarz. */
  overlap?: number;
  coarse?: boolean;
  local?: 'exact' | 'ilu0' | 'ic0' | 'amg';
  /** Applies the preconditioner, or else A, and its adjoint to b. */
  applyOnly?: boolean;
}

export interface Answer extends Omit<SolveResult, 'x'> {
  x: number[];
  images: number[][];
  structure: string;
  nnz: number;
  code?: string;
}

/** Rank r has the rows from shares[r]·n to shares[r + 1]·n. All ranks must report the same. */
export function answersTo(shares: number[], jobs: Job[]): Answer[] {
  const [first, ...others] = reportsOf<Answer[]>(shares.length - 1, 'solve.mjs', { shares, jobs });
  const withoutVectors = (answers: Answer[]) => answers.map((a) => ({ ...a, x: 0, images: 0 }));
  for (const other of others) expect(withoutVectors(other)).toEqual(withoutVectors(first));
  return first;
}

/** Collects jobs while tests are declared, and runs them all in one launch when first asked. */
export function batch(shares: number[]): (job: Job) => () => Answer {
  const jobs: Job[] = [];
  let answers: Answer[] | Error | undefined;
  return (job) => {
    const k = jobs.push(job) - 1;
    return () => {
      try {
        answers ??= answersTo(shares, jobs);
      } catch (error) {
        answers = error as Error;
      }
      if (answers instanceof Error) throw answers;
      return answers[k];
    };
  };
}
