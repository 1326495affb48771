// The optional addon of native/mpi. Calls marked collective must be made by every rank.
import { requireInstalled } from './installed.js';

type Vector = Float64Array;
type Width = number;

/** Pairs of a rank and a count of entries, which cut a vector into consecutive messages. */
export type Messages = Int32Array;

export interface HaloPlan {
  /** The local positions of the entries that other ranks want, message by message. */
  shared: Int32Array;
  outgoing: Messages;
  incoming: Messages;
}

export interface Triplets {
  rowIndices: Int32Array;
  columnIndices: Int32Array;
  values: Float64Array;
}

interface Rows {
  field: 'real' | 'complex';
  rowPointers: Int32Array;
  columnIndices: Int32Array;
  values: Float64Array;
}

/**
 * A roll call is how the ranks regroup after a failure. These are the reasons for joining one, the
 * weightiest first.
 */
export type Cause = 'failed' | 'exiting' | 'alarmed';

export interface RollCall {
  /** The first cause given, and the lowest rank that gave it. */
  cause: Cause;
  rank: number;
  isUnanimous: boolean;
}

export interface MpiBindings {
  start(errorClass: new (code: never, message: string) => Error): { rank: number; size: number };
  /** Collective. */
  finalize(): void;
  /** Collective: sums or maxima, in place, and that of `passenger`, which is returned. */
  reduce(largest: boolean, values: Vector, count: number, passenger: number): number;
  /** Makes every wait of the other ranks throw ERR_RANK_FAILED, until all have called this. */
  callRoll(cause: Cause): RollCall;
  /** Collective. The data is copied. */
  startExchange(data: Vector, width: Width, outgoing: Messages, incoming: Messages): void;
  finishExchange(into: Vector): void;
  /** picked = x[positions]. */
  pick(width: Width, x: Vector, positions: Int32Array, picked: Vector): void;
  /** y[positions] += alpha·terms. `gains` receives what that adds to ‖y‖² and to w*y. */
  addTerms(
    width: Width,
    y: Vector,
    positions: Int32Array,
    alpha: number,
    terms: Vector,
    w: Vector | undefined,
    gains: Vector,
  ): void;
  /** Collective. Rank r owns the indices from offsets[r] up to offsets[r + 1]. */
  planHalo(ghosts: Int32Array, offsets: Int32Array): HaloPlan;
  /**
   * Collective: the entries in other ranks' columns, as a matrix on the local rows `boundary` and
   * the global columns `ghosts`, and the structures that they allow.
   */
  findCoupling(
    rows: Rows,
    columnOffsets: Int32Array,
    isSquare: boolean,
  ): { boundary: Int32Array; ghosts: Int32Array; triplets: Triplets; structures: number };
  /** Collective: the block of a rank's own and `added` indices, of which `before` come first. */
  overlappingSubdomain(
    rows: Rows,
    offsets: Int32Array,
    overlap: number,
  ): { added: Int32Array; before: number; triplets: Triplets };
  /**
   * Collective: the number of the structure that holds to rounding, or else 0 and perhaps the row
   * and column of an entry of this rank that spoils it.
   */
  structureToRounding(
    rows: Rows,
    offsets: Int32Array,
    declared: string,
  ): { structure: number; fault?: Int32Array };
  /** Collective. See native/mpi/coarsening.hpp. */
  aggregate(
    block: Rows,
    rowSizes: Vector,
    size: number,
  ): { offsets: Int32Array; indicator: Triplets; damping: Vector };
  /** Collective: the rows `ghosts` of a matrix of which each rank passes its own, counted from 0. */
  fetchRows(own: Rows, offsets: Int32Array, ghosts: Int32Array): Triplets;
  /** Collective, and the reverse: what the others hold for this rank's rows, with duplicates. */
  returnRows(ghostRows: Rows, offsets: Int32Array, ghosts: Int32Array): Triplets;
  /** Moves entry (i, j) to (rowOf[i], columnOf[j]). */
  placeEntries(matrix: Rows, rowOf: Int32Array, columnOf: Int32Array | undefined): Triplets;
}

export function loadMpiAddon(): MpiBindings {
  return requireInstalled('./build-mpi/Release/skewsolve_mpi.node') as MpiBindings;
}
