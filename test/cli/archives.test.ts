import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { readVector } from 'skewsolve';
import { expect, it } from 'vitest';
import { general, sample, scratchFolder } from '../io/support.js';
import { run } from './support.js';

it(
  'solves with the variables of one MAT-file, which it will not overwrite',
  { tags: 'long' },
  async () => {
    const cwd = scratchFolder();
    copyFileSync(sample('workspace.mat'), join(cwd, 'data.mat'));
    const [solved, refused] = await Promise.all([
      run('solve data.mat --variable A --rhs data.mat:b --out x.npy', [], { cwd }),
      run('solve data.mat:A --out data.mat', [], { cwd }),
    ]);
    expect(solved.status).toBe(0);
    expect(refused.stderr).toMatch(/would be overwritten/);
    const x = await readVector(join(cwd, 'x.npy'));
    for (const [i, entry] of [1.5, -2.25, 3].entries()) {
      expect(general[i].reduce((sum, a, j) => sum + a * x[j], 0)).toBeCloseTo(entry, 10);
    }
  },
);
