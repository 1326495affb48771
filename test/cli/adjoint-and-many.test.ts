// Each method of these families gives on the command line what it gives in the library.
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import {
  gallery,
  scatteringAmplitude,
  solve,
  solveMany,
  type SolveOptions,
  type SolveResult,
  solveWithAdjoint,
  writeVector,
} from 'skewsolve';
import { expect, it } from 'vitest';
import { amplitudeRoutes, pairMethods } from '../../bench/papers/adjoint.js';
import { manyMethods } from '../../bench/papers/multiple-rhs.js';
import { scratchFolder } from '../io/support.js';

const main = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

async function run(words: string, cwd = '.') {
  const command = [main, ...words.split(' '), '--json'];
  return JSON.parse((await promisify(execFile)(process.execPath, command, { cwd })).stdout);
}

const summary = ({ method, iterations, matvecs, relativeResidual }: SolveResult) => ({
  status: 'converged',
  method,
  iterations,
  matvecs,
  relativeResidual,
});

const { A, b, g } = gallery.stollConvection(8);
const problem = '--gallery stoll-convection:8';

it.each<[string, SolveOptions]>([
  ['gcr --no-rescue -p ilu0', { method: 'gcr', rescue: false, preconditioner: 'ilu0' }],
  ['vpgcr --inner-restart 3', { method: 'vpgcr', innerRestart: 3 }],
  [
    'fqmr --inner cgne --inner-preconditioner ilu0 --restart 2',
    { method: 'fqmr', innerMethod: 'cgne', innerPreconditioner: 'ilu0', restart: 2 },
  ],
  ['fqmr --variant one-sided', { method: 'fqmr', variant: 'one-sided' }],
  [
    'qor --variant paper --restart Infinity',
    { method: 'qor', variant: 'paper', restart: Infinity },
  ],
  ['scg -p ilu0 --side split', { method: 'scg', preconditioner: 'ilu0', side: 'split' }],
  ['swi --window 3', { method: 'swi', window: 3 }],
  ['fom --restart 8', { method: 'fom', restart: 8 }],
  ['diom --window 5', { method: 'diom', window: 5 }],
  ['dqgmres --window 5', { method: 'dqgmres', window: 5 }],
])('solve -m %s', async (words, options) => {
  expect(await run(`solve ${problem} -m ${words}`)).toMatchObject(summary(solve(A, b, options)));
});

it.each(manyMethods)(
  'solve -m %s takes the columns of --rhs together',
  { tags: 'long' },
  async (method) => {
    const cwd = scratchFolder();
    const sources = gallery.gaussianSources(4, 10);
    await writeVector(join(cwd, 'B.mtx'), sources.columns);
    const results = await run(
      `solve --gallery gaussian-sources:4,10 --rhs B.mtx -m ${method}`,
      cwd,
    );
    expect(results).toMatchObject(solveMany(sources.A, sources.columns, { method }).map(summary));
  },
);

it.each(pairMethods)('adjoint -m %s', { tags: 'long' }, async (method) => {
  const { forward, adjoint } = solveWithAdjoint(A, b, g, { method, preconditioner: 'igo' });
  expect(await run(`adjoint ${problem} -m ${method} -p igo`)).toMatchObject({
    forward: summary(forward),
    adjoint: summary(adjoint),
  });
});

it.each(amplitudeRoutes)('adjoint -m %s', { tags: 'long' }, async (method) => {
  const { amplitude } = scatteringAmplitude(A, b, g, { method, preconditioner: 'imgs' });
  const result = await run(`adjoint ${problem} -m ${method} -p imgs`);
  expect(result).toMatchObject({ converged: true, method, amplitude });
});
