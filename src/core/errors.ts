import { inspect } from 'node:util';
import { runtime } from '../native/runtime.js';
import type { SolveResult } from './result.js';
import { hintFor } from './spelling.js';

export type ErrorCode =
  | 'ERR_INVALID_ARGUMENT'
  | 'ERR_UNKNOWN_OPTION'
  | 'ERR_SIZE_MISMATCH'
  | 'ERR_NOT_FINITE'
  | 'ERR_BAD_INDEX'
  | 'ERR_STRUCTURE'
  | 'ERR_UNFIT_PRECONDITIONER'
  | 'ERR_FACTORIZATION'
  | 'ERR_NOT_CONVERGED'
  | 'ERR_FILE_FORMAT'
  | 'ERR_FILE_ACCESS'
  | 'ERR_SIZE_LIMIT'
  | 'ERR_MEMORY_BUDGET'
  | 'ERR_DISPOSED'
  | 'ERR_INTERRUPTED'
  | 'ERR_QUEUE_FULL'
  | 'ERR_POOL_CLOSED'
  | 'ERR_WORKER_FAILED'
  | 'ERR_RANK_FAILED'
  | 'ERR_UNSUPPORTED';

/** Bad input, or work that cannot be done. A solve that does not converge is a result instead. */
export class SkewsolveError extends Error {
  override readonly name = 'SkewsolveError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

runtime.setErrorClass(SkewsolveError);

/** The caller's signal was aborted. `cause` is the signal's reason. */
export class AbortError<Result = SolveResult | undefined> extends Error {
  override readonly name = 'AbortError';
  readonly code = 'ABORT_ERR';

  constructor(
    /** What the call would have returned, holding the iterate so far. Set-up alone has none. */
    readonly result: Result,
    cause?: unknown,
  ) {
    super('The operation was aborted.', { cause });
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is SkewsolveError {
  return error instanceof SkewsolveError && error.code === code;
}

/** A short, single-line rendering of any value, for a message. */
export function describe(value: unknown): string {
  if (typeof value === 'object' && value !== null && Symbol.dispose in value) {
    return `an instance of ${'typeName' in value ? String(value.typeName) : value.constructor.name}`;
  }
  const limits = { depth: 0, maxArrayLength: 3, maxStringLength: 60, breakLength: Infinity };
  return inspect(value, limits).slice(0, 120);
}

export function invalidArgument(name: string, value: unknown, expected: string): SkewsolveError {
  const message = `${name} is ${describe(value)}; expected ${expected}.`;
  return new SkewsolveError('ERR_INVALID_ARGUMENT', message);
}

/** An error for a name that is not among `known`. */
export function unknownName(what: string, name: unknown, known: readonly string[]): SkewsolveError {
  const hint = hintFor(String(name), known);
  return new SkewsolveError('ERR_UNKNOWN_OPTION', `Unknown ${what} ${describe(name)}. ${hint}`);
}
