import { invalidArgument } from '../core/errors.js';
import { portable } from '../core/portable.js';
import { reuse } from '../core/precedents.js';
import { Resource } from '../core/resource.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Handle } from '../native/addon.js';
import {
  type AnalysisSettings,
  directKernels,
  type DirectMethod,
  type FactorOrdering,
} from '../native/direct.js';
import { qrKernels } from '../native/qr.js';
import type { SkewLdlSettings } from './definitions.js';

/** What a factorization will cost, found without computing it. Delayed pivots can add to it. */
export class Analysis extends Resource {
  static {
    portable(this, 'Analysis');
  }

  readonly handle: Handle;
  readonly ordering: FactorOrdering;
  readonly fill: number;
  readonly flops: number;
  /** The memory that the factors and the work space take together. */
  readonly peakBytes: number;
  /** Below the order if A is singular whatever its values are. */
  readonly structuralRank: number;

  constructor(
    handle: Handle,
    readonly method: DirectMethod,
  ) {
    super();
    this.handle = this.ownHandle(handle);
    ({
      ordering: this.ordering,
      fill: this.fill,
      flops: this.flops,
      peakBytes: this.peakBytes,
      structuralRank: this.structuralRank,
    } = method === 'qr'
      ? qrKernels.describeQrAnalysis(handle)
      : directKernels.describeAnalysis(handle));
  }

  /** This analysis again, for the caller to dispose of, if it has a place for every entry of A. */
  sharedWith(A: SparseMatrix, method: DirectMethod): Analysis | undefined {
    if (method !== this.method) return undefined;
    const handle =
      method === 'qr'
        ? qrKernels.qrAnalysisFor(A.handle, this.handle)
        : directKernels.analysisFor(A.handle, this.handle);
    return handle && new Analysis(handle, method);
  }
}

/** The predicted work, in words. */
export const flopsOf = ({ flops }: Analysis): string =>
  `about ${flops < 1000 ? Math.round(flops) : flops.toExponential(1).replace('+', '')} flops`;

export interface AnalysisOptions extends SkewLdlSettings {
  /**
   * The most work that the caller would accept. Beyond it the analysis gives only its prediction,
   * and far beyond it does not try nested dissection.
   */
  flopLimit?: number;
  /** False factors all of a reducible, bipartite or singular matrix, where a part would do. */
  split?: boolean;
}

/** The factorization that suits A's structure, short of knowing whether A is definite. */
export function directMethodFor(A: SparseMatrix): DirectMethod {
  if (A.rows !== A.cols) return 'qr';
  if (A.has('skew') && A.nnz > 0) return 'skew-ldl';
  return A.has('hermitian') || A.has('symmetric') ? 'ldl' : 'lu';
}

export function analyze(
  A: SparseMatrix,
  method: DirectMethod,
  options: AnalysisOptions = {},
): Analysis {
  const kept =
    options.split === false
      ? undefined
      : reuse(Analysis, (earlier) => earlier.sharedWith(A, method));
  if (kept) return kept;
  if (method === 'qr') {
    return new Analysis(qrKernels.analyzeQr(A.handle, options.ordering === 'natural'), method);
  }
  const { pivoting = 'threshold', flopLimit = Infinity, split = true } = options;
  // Bunch's rules bound both columns of a pivot, and refer to the entries as they are given.
  const plain = pivoting === 'threshold';
  const settings: AnalysisSettings = {
    method,
    ordering: orderingFor(A, method, options),
    scale: plain,
    split: split && plain,
    flopLimit,
  };
  return new Analysis(directKernels.analyzeFactorization(A.handle, settings, A.order), method);
}

function orderingFor(
  A: SparseMatrix,
  method: DirectMethod,
  { ordering = 'auto', pivoting }: SkewLdlSettings,
): FactorOrdering | 'auto' {
  if (pivoting === 'partial' && ordering !== 'auto' && ordering !== 'dense') {
    throw invalidArgument('ordering', ordering, "'dense', since pivoting is 'partial'");
  }
  const halfFull = method === 'skew-ldl' && 2 * A.nnz >= A.rows * A.cols;
  return ordering === 'auto' && (halfFull || pivoting === 'partial') ? 'dense' : ordering;
}
