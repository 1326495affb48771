import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { launchSource } from './launch.js';

it('exports every name that release 0.1.0 did', () => {
  const record = readFileSync(new URL('../release/0.1.0/surface.json', import.meta.url), 'utf8');
  const values: { entry: string; names: string[] }[] = JSON.parse(record).values;
  const { names } = values.find(({ entry }) => entry === 'skewsolve/mpi')!;
  const program = "console.log(JSON.stringify(Object.keys(await import('skewsolve/mpi'))));";
  expect(JSON.parse(launchSource(1, program).stdout)).toEqual(expect.arrayContaining(names));
});
