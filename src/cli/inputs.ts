import { existsSync } from 'node:fs';
import type { ReadOptions } from '../io/read.js';
import type { FileSource } from '../io/source.js';

/** data.mat:K stands for the variable K of data.mat, unless a file has that very name. */
export function splitInput(text: string): { path: string; variable?: string } {
  const match = /^(.+):([^:\\]+)$/.exec(text);
  if (!match || existsSync(text) || !existsSync(match[1])) return { path: text };
  return { path: match[1], variable: match[2] };
}

/** The arguments with which to read what the command line names. */
export function sourceOf(text: string, options: ReadOptions = {}): [FileSource, ReadOptions] {
  if (text === '-') return [process.stdin, { ...options, name: 'stdin' }];
  const { path, ...selection } = splitInput(text);
  return [path, { ...options, ...selection }];
}
