// Rules of thumb for whatever must choose between factoring and iterating.
import type { Survey } from '../native/ordering.js';

/** A factorization of less work than this takes only milliseconds. */
export const negligibleFlops = 2e8;

/**
 * Diffusion gives rows that sum to about zero. On average they have no more than this off the
 * diagonal, beside the diagonal entry, and multigrid does well on them.
 */
export const diffusiveRatio = 1.1;

/**
 * The work of a real factorization, without an analysis: dissecting a mesh whose separator has w
 * vertices takes about 5·w³ flops. That is far too high for many a circuit or network.
 */
export const guessedFlops = ({ width }: Survey): number => 5 * width ** 3;

/** A graph whose separators are far wider than n^⅔ is no mesh. Factors and coarse levels fill in. */
export const isNetwork = ({ rows }: { rows: number }, { width }: Survey): boolean =>
  width > 4 * rows ** (2 / 3);
