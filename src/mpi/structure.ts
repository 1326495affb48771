// The structure of a square matrix whose rows the ranks share, exact or but for rounding.
import { SkewsolveError } from '../core/errors.js';
import {
  bitOf,
  type Structure,
  structures,
  type StructureSet,
  structureSet,
} from '../core/structure.js';
import type { SparseMatrix } from '../matrix/sparse-matrix.js';
import type { Partition } from './partition.js';
import { broadcast, fromEachRank, mpi } from './world.js';

/** The exact structures that every rank's block and coupling have. A shift must be the same on all. */
export function exactStructures(block: SparseMatrix, ofCoupling: StructureSet): StructureSet {
  const ofBlock = block.isRounded ? bitOf('general') : (block.structures ?? 0);
  const parts = fromEachRank([block.rows, ofBlock & ofCoupling, block.constantDiagonal]);
  const shifts = new Set(parts.filter(([rows]) => rows > 0).map(([, , shift]) => shift));
  const common = parts.reduce((set, [, found]) => set & found, ~0);
  return shifts.size > 1 ? common & ~bitOf('shifted-skew') : common;
}

/** What holds to rounding, judged as in one process. Throws if the declared structure does not. */
export function roundedStructures(
  own: SparseMatrix,
  { offsets }: Partition,
  declared: Structure,
): StructureSet {
  const { structure, fault } = mpi.structureToRounding(own.toCsr(), offsets, declared);
  if (declared === 'general' || structure > 0)
    return structureSet(own.field, structures[structure]);
  const finder = fromEachRank([Number(fault !== undefined)]).findIndex(([has]) => has);
  if (finder < 0) throw misdeclared(declared, 'only a real matrix can be');
  const [i, j] = broadcast<number[]>(fault && [...fault], finder);
  const other = i === j ? 'on its diagonal does not fit' : `does not match A[${j}][${i}]`;
  throw misdeclared(declared, `A[${i}][${j}] ${other}`);
}

export function misdeclared(declared: Structure, fact: string): SkewsolveError {
  return new SkewsolveError('ERR_STRUCTURE', `The matrix was declared ${declared}, but ${fact}.`);
}
