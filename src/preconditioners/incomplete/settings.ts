// The settings that several incomplete factorizations share.
import { invalidArgument } from '../../core/errors.js';
import type { OptionRule, OptionSchema } from '../../core/options.js';
import type { SparseMatrix } from '../../matrix/sparse-matrix.js';
import type { NativeDropping } from '../../native/incomplete.js';

export interface StorageSettings {
  /**
   * How the triangular factors are stored; the arithmetic is always in double. 'auto' takes single
   * for large factors, unless that would cost steps. Default: 'double'.
   */
  precision?: 'double' | 'single' | 'auto';
}

export interface DropSettings extends StorageSettings {
  /** Entries below this, relative to their row or column, are dropped. 0 drops none. */
  dropTolerance?: number;
  /** The most entries kept in each column of L (for `ilut`, in each row of L and of U). */
  fillCap?: number;
}

export interface StrategySettings extends DropSettings {
  /**
   * 'adaptive' chooses the order, scaling and pivots itself, and lowers dropTolerance until a trial
   * solve converges. 'fixed' factors once, just as the other settings say. The default is 'fixed'
   * if any setting but `absolute` and `precision` is given, and otherwise 'adaptive'.
   */
  strategy?: 'adaptive' | 'fixed';
}

export type IncompleteOrdering = 'natural' | 'rcm' | 'amd';

export interface LdlSettings extends StorageSettings {
  /** 'matched' and 'matched-rcm' pair rows by a matching, and order the pairs by AMD or RCM. */
  ordering?: IncompleteOrdering | 'matched' | 'matched-rcm';
  scaling?: 'none' | 'ruiz' | 'matching';
  /** Build the positive definite L·|D|·L* instead of L·D·L*. Default: false. */
  absolute?: boolean;
}

export const orderings = ['natural', 'rcm', 'amd'] as const;

export const orderingRule: OptionRule = {
  type: 'choice',
  choices: orderings,
  about: 'the order of elimination (amd)',
};

export const shiftRule: OptionRule = {
  type: 'number',
  min: 0,
  about: 'the first α to try in A + α·diag(A) (0)',
};

export const storageSchema: OptionSchema<StorageSettings> = {
  precision: {
    type: 'choice',
    choices: ['double', 'single', 'auto'],
    about: 'how the factors are stored (double)',
  },
};

export const strategyRule: OptionRule = {
  type: 'choice',
  choices: ['adaptive', 'fixed'],
  about: 'whether to drop less until a trial solve converges (adaptive, unless settings are given)',
};

export function dropSchema(
  tolerance: number,
  cap = 'none',
): OptionSchema<Omit<DropSettings, 'precision'>> {
  return {
    dropTolerance: { type: 'number', min: 0, about: `relative size to drop below (${tolerance})` },
    fillCap: {
      type: 'integer',
      min: 0,
      max: Infinity,
      about: `most entries kept in a row or column of a factor (${cap})`,
    },
  };
}

type LdlChoices = Required<Omit<LdlSettings, 'precision'>>;

export function ldlSchema(defaults: LdlChoices): OptionSchema<LdlSettings> {
  return {
    ordering: {
      type: 'choice',
      choices: [...orderings, 'matched', 'matched-rcm'],
      about: `the order in which pivots are proposed (${defaults.ordering})`,
    },
    scaling: {
      type: 'choice',
      choices: ['none', 'ruiz', 'matching'],
      about: `the symmetric scaling (${defaults.scaling})`,
    },
    absolute: { type: 'boolean', about: 'build the definite L·|D|·L* (false)' },
    ...storageSchema,
  };
}

export function ldlSettings(given: LdlSettings, defaults: LdlChoices): LdlChoices {
  const { ordering = defaults.ordering, scaling = defaults.scaling } = given;
  return { ordering, scaling, absolute: given.absolute ?? defaults.absolute };
}

/** A tolerance of 0 asks for complete factors, so it lifts the default cap. */
export function dropping(given: DropSettings, tolerance: number, cap = Infinity): NativeDropping {
  const { dropTolerance = tolerance, fillCap = dropTolerance === 0 ? Infinity : cap } = given;
  return { dropTolerance, fillCap: Math.min(fillCap, 2 ** 31 - 1), precision: given.precision };
}

/** Where the adaptive `ilut` and `ildl` begin. Growth lowers it, so it lies above the fixed one. */
export const firstTolerance = 2e-3;

/** Whether the strategy is 'adaptive', which leaves the caller no say in the `choices`. */
export function isAdaptive<Settings extends StrategySettings>(
  given: Settings,
  choices: readonly (keyof Settings & string)[],
): boolean {
  const chosen = (['fillCap', ...choices] as const).find((name) => given[name] !== undefined);
  if (given.strategy === 'adaptive' && chosen !== undefined) {
    throw invalidArgument(chosen, given[chosen], "left out where strategy is 'adaptive'");
  }
  if (given.strategy !== undefined) return given.strategy === 'adaptive';
  return chosen === undefined && given.dropTolerance === undefined;
}

/**
 * The default fillCap. It bounds memory by a multiple of A's, yet useful factors seldom reach it.
 */
export function looseCap(A: SparseMatrix): number {
  return Math.max(100, Math.ceil((10 * A.nnz) / Math.max(A.rows, 1)));
}

export const looseCapText = "100, or ten times A's mean row if that is more";

export const dropLess = 'Lower dropTolerance, raise fillCap, or use a direct method.';
