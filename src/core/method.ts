// What a method declares of itself, and the checks that follow from it.
import { SkewsolveError } from './errors.js';
import type { LinearOperator } from './operator.js';
import type { OptionSchema } from './options.js';
import type { Preconditioner, PreconditionerInput } from './preconditioner.js';
import { type ControlOptions, controlSchema } from './request.js';
import { realName, type Structure } from './structure.js';

/** The options that every method takes. */
export interface SolverOptions extends ControlOptions {
  preconditioner?: PreconditionerInput;
  /** Accept a preconditioner that declares itself unfit for the method. */
  allowUnsafePreconditioner?: boolean;
}

export const solverSchema: OptionSchema<SolverOptions> = {
  ...controlSchema,
  preconditioner: { type: 'preconditioner', about: 'an id, or { kind, ...settings }' },
  allowUnsafePreconditioner: {
    type: 'boolean',
    about: 'accept a preconditioner that declares itself unfit for the method',
  },
};

/** What a method asks of its preconditioner. Each need from 'fixed' on includes those before. */
export type PreconditionerNeed = 'none' | 'any' | 'fixed' | 'symmetric' | 'definite';

export interface MethodDefinition<Options extends SolverOptions = SolverOptions> {
  readonly id: string;
  /** One line: what it is and what it is for. */
  readonly summary: string;
  /** A must have one of these. Absent: any matrix. */
  readonly structures?: readonly Structure[];
  /** What else it needs that cannot be checked beforehand. Absent: only that A is nonsingular. */
  readonly assumes?: 'definite' | 'definite-symmetric-part' | 'blocks' | 'low-rank-skew-part';
  /** False refuses a complex A, and runs a complex b as a real vector of twice the length. */
  readonly complex: boolean;
  readonly rectangular?: boolean;
  readonly needsAdjoint?: boolean;
  /** It needs a SparseMatrix, not only products. */
  readonly needsEntries?: boolean;
  /** It solves a larger system, of which A is a block. */
  readonly formsBlocks?: boolean;
  readonly preconditioner: PreconditionerNeed;
  /** The method's own options. */
  readonly options: OptionSchema<Omit<Options, keyof SolverOptions>>;
}

export function checkOperatorFits(definition: MethodDefinition, A: LinearOperator): void {
  const refuse = (need: string, advice: string): never => {
    throw new SkewsolveError('ERR_STRUCTURE', `'${definition.id}' needs ${need}. ${advice}`);
  };
  const { structures } = definition;
  const hasBlocks = definition.assumes === 'blocks' || definition.formsBlocks;
  if ((definition.needsEntries || hasBlocks) && A.space('real').isDistributed()) {
    const need = definition.needsEntries ? 'the whole matrix' : 'blocks of whole vectors';
    const message =
      `'${definition.id}' cannot run distributed, since it needs ${need} in one process. ` +
      "Use 'auto', or a method that needs only products, such as 'gmres', 'minres' or 'lsqr'.";
    throw new SkewsolveError('ERR_UNSUPPORTED', message);
  }
  if (A.rows !== A.cols && !definition.rectangular) {
    refuse(`a square matrix, but A is ${A.rows}×${A.cols}`, "Use 'lsqr'.");
  }
  if (A.field === 'complex' && !definition.complex) refuse('a real matrix', "Use 'auto'.");
  if (structures && A.structures !== undefined && !structures.some((name) => A.has(name))) {
    const names = structures.map((name) => (A.field === 'real' ? realName(name) : name));
    refuse(
      `a ${[...new Set(names)].join(' or ')} matrix, but A is ${A.structure}`,
      A.adviceOnTriangle(structures) ??
        "Use 'auto', or take its symmetricPart or skewPart. If its entries went through single " +
          'precision, declare the structure when you build it.',
    );
  }
  if (definition.needsEntries && !('nnz' in A)) {
    refuse("the matrix's entries, but A is an operator", "Pass a SparseMatrix, or use 'gmres'.");
  }
  if (definition.needsAdjoint && !A.hasAdjoint) {
    const otherwise = A.rows === A.cols ? ", or use 'gmres'" : '';
    refuse('products with the adjoint', `Give A a multiplyAdjoint${otherwise}.`);
  }
}

export function checkPreconditionerFits(
  definition: MethodDefinition,
  M: Preconditioner,
  allowUnsafe: boolean,
): void {
  const refuse = (lack: string, method: string, unsafe = true): never => {
    const override = unsafe ? ', or set allowUnsafePreconditioner' : '';
    const message = `'${definition.id}' needs a preconditioner that ${lack}, unlike '${M.id}'.`;
    throw new SkewsolveError('ERR_UNFIT_PRECONDITIONER', `${message} Use '${method}'${override}.`);
  };
  const need = definition.preconditioner;
  if (definition.needsAdjoint && !M.hasAdjoint) refuse('has an adjoint', 'fgmres', false);
  if (allowUnsafe || need === 'any') return;
  if (!M.fixed) refuse('is fixed', 'fgmres');
  if (need !== 'fixed' && !M.symmetric) refuse('is symmetric', 'gmres');
  if (need === 'definite' && !M.definite) refuse('is positive definite', 'gmres');
}

export function checkSquare(user: string, A: LinearOperator): void {
  if (A.rows === A.cols) return;
  const message = `${user} needs a square matrix, but A is ${A.rows}×${A.cols}.`;
  throw new SkewsolveError('ERR_STRUCTURE', message);
}

/** Names the likely cause, ahead of a plainer refusal of a matrix that lacks these structures. */
export function checkNotOneTriangle(
  name: string,
  A: LinearOperator,
  wanted: readonly Structure[],
): void {
  const advice = wanted.some((name) => A.has(name)) ? undefined : A.adviceOnTriangle(wanted);
  if (advice === undefined) return;
  throw new SkewsolveError('ERR_STRUCTURE', `${name} lacks the symmetry that is needed. ${advice}`);
}
