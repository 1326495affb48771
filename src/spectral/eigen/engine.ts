// What `eigenpairs` asks of the code that finds the pairs of one kind of problem.
import type { Session } from '../../core/driver.js';
import type { Outcome } from '../../core/result.js';
import type { Field, Scalar } from '../../core/scalar.js';
import type { Builder } from '../../core/solver.js';
import type { Vector } from '../../core/vector-space.js';
import type { Watch } from '../call.js';
import type { EigenMethod, EigenProblem } from './problem.js';

export interface Eigenpair {
  value: Scalar;
  /** Normalized, and not part of a workspace: it goes to the caller as it is. */
  vector: Vector;
}

export interface Findings {
  method: EigenMethod;
  /** Why this method, as a sentence. */
  reason: string;
  /** That of the vectors. */
  field: Field;
  /** In any order. Those beyond the best `count` are dropped. */
  pairs: Eigenpair[];
  /** Why it ended before it was sure of having every wanted pair. */
  outcome?: Outcome | undefined;
  /** Inertia, or a whole decomposition, shows that no better eigenvalue was missed. */
  isCountProven?: boolean;
}

export interface EngineContext {
  watch: Watch;
  /** For preconditioners and inner solvers, which live in higher layers. */
  builder: Builder;
}

/** It returns undefined for a problem that is not of its kind, and the next engine is asked. */
export type EigenEngine = (
  problem: EigenProblem,
  context: EngineContext,
) => Session<Findings | undefined>;
