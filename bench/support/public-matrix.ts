import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { readMatrix, type SparseMatrix } from 'skewsolve';
import type { Context } from './suite.js';

/** A matrix of the SuiteSparse collection from --matrices, if it is wanted and there. */
export async function publicMatrix(
  context: Context,
  name: string,
): Promise<SparseMatrix | undefined> {
  if (!context.wants(name)) return undefined;
  const paths = ['.mtx.gz', '.mtx'].map((ending) => join(context.matrices ?? '', name + ending));
  const path = context.matrices === undefined ? undefined : paths.find((file) => existsSync(file));
  if (path !== undefined) return readMatrix(path);
  context.note(`The rows for ${name} need --matrices, with ${name}.mtx in that folder.`);
  return undefined;
}

/** A·x for x_i = 1 + (i mod 7)/7. */
export function rightSide(A: SparseMatrix): Float64Array {
  const width = A.field === 'complex' ? 2 : 1;
  const x = new Float64Array(A.cols * width);
  for (let i = 0; i < A.cols; i++) x[i * width] = 1 + (i % 7) / 7;
  return A.multiply(x);
}
