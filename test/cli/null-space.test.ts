import { join } from 'node:path';
import { readVector, writeMatrix, writeVector } from 'skewsolve';
import { expect, it } from 'vitest';
import { scratchFolder } from '../io/support.js';
import { relativeError } from '../support/reference.js';
import { neumann } from '../support/singular.js';
import { run } from './support.js';

it.each(['constant', 'N.mtx'])('solve takes --null-space %s', async (given) => {
  const cwd = scratchFolder();
  const { A, b, x } = neumann(6, 2);
  const ones = new Float64Array(72).fill(1);
  await writeMatrix(join(cwd, 'A.mtx'), A);
  await writeVector(join(cwd, 'b.mtx'), b);
  await writeVector(join(cwd, 'N.mtx'), [ones, ones.slice().fill(0, 36)]);
  const command = `solve A.mtx --rhs b.mtx -m cg --null-space ${given} --out x.mtx --json`;
  const { stdout } = await run(command, [], { cwd });
  expect(JSON.parse(stdout)).toMatchObject({ status: 'least-squares' });
  expect(relativeError(await readVector(join(cwd, 'x.mtx')), x)).toBeLessThan(1e-6);
});
