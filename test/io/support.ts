import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  type FileSource,
  readMatrix,
  type ReadOptions,
  runtimeInfo,
  setMemoryBudget,
} from 'skewsolve';
import { expect, onTestFinished } from 'vitest';
import { toDense } from '../support/reference.js';

export const sample = (name: string) => new URL(`samples/${name}`, import.meta.url);

/** The matrix in samples/general.*. */
export const general = [
  [4.5, 0, -280],
  [-1, 3, 0],
  [0, 0.25, 12],
];

export const lines = (...text: string[]) => Buffer.from(`${text.join('\n')}\n`);

/** A Matrix Market file with these words in its banner. */
export const market = (words: string, ...text: string[]) =>
  lines(`%%MatrixMarket matrix ${words}`, ...text);

/** The rows of the matrix in a file, interleaved if complex. */
export async function rowsOf(source: FileSource, options?: ReadOptions) {
  using A = await readMatrix(source, options);
  return toDense(A).map((row) => Array.from(row, (value) => value + 0));
}

/** A folder that is removed after the test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'skewsolve-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function limitMemory(extraBytes: number) {
  const { memoryBudget, memoryInUse } = runtimeInfo();
  onTestFinished(() => setMemoryBudget(memoryBudget));
  setMemoryBudget(memoryInUse + extraBytes);
}

export function refusal(code: string, message: RegExp) {
  return { code, message: expect.stringMatching(message) };
}
