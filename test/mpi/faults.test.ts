import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { launchSource, reportsOf, root } from './launch.js';

describe('when one of three ranks differs', () => {
  let reports: Record<string, unknown>[];
  beforeAll(() => {
    reports = reportsOf(3, 'faults.mjs');
  });
  const expectEverywhere = (name: string, outcome: object) => {
    expect(reports[0][name]).toMatchObject(outcome);
    for (const report of reports) expect(report[name]).toEqual(reports[0][name]);
  };

  it.each([
    ['length', 'ERR_SIZE_MISMATCH', /^Rank 1: b has length 1; expected 1000/],
    ['nan', 'ERR_NOT_FINITE', /^Rank 1: b\[7\] is NaN/],
    ['tolerance', 'ERR_INVALID_ARGUMENT', /^The ranks .* different options/],
    ['guess', 'ERR_INVALID_ARGUMENT', /^The ranks .* different options/],
    ['columns', 'ERR_SIZE_MISMATCH', /^The rows of rank 1 have 2 columns; expected 3/],
    ['fromOne', 'ERR_BAD_INDEX', /^Rank 1: .*seem to count from 1/],
    ['triangle', 'ERR_STRUCTURE', /only one triangle.*its rows in full/],
    ['pivot', 'ERR_FACTORIZATION', /^Rank 1: .*rows 1000 to 1999 of A/],
    ['unfit', 'ERR_UNFIT_PRECONDITIONER', /symmetric, unlike 'schwarz\(ilu0\)'/],
    ['whole', 'ERR_UNSUPPORTED', /blockJacobi/],
    ['asynchronous', 'ERR_UNSUPPORTED', /cannot run distributed/],
    ['own', 'ERR_RANK_FAILED', /^Rank 1: No mesh\.$/],
    ['preconditioner', 'ERR_RANK_FAILED', /^Rank 1: Out of luck\.$/],
    ['memory', 'ERR_MEMORY_BUDGET', /^Rank 1: .* the memory budget is 0 MiB/],
    ['abortedSetUp', 'ABORT_ERR', /aborted/],
  ])('all throw one error for the case %s', (name, code, message) => {
    expectEverywhere(name, { code, message: expect.stringMatching(message) });
  });

  it.each([
    ['callback', { status: 'stopped', iterations: 7 }],
    ['noTime', { status: 'time-limit', iterations: 0 }],
    ['noTimeForSetUp', { status: 'time-limit', iterations: 0 }],
    ['noTimeForEigenvalues', { status: 'time-limit', iterations: 0 }],
    ['littleTime', { status: 'time-limit' }],
    ['abort', { code: 'ABORT_ERR', iterations: 9 }],
    ['afterwards', { status: 'converged' }],
  ])('all stop at the same step for the case %s', expectEverywhere);

  it('gives each rank one kernel thread', () => {
    expect(reports.map(({ threads }) => threads)).toEqual([1, 1, 1]);
  });
});

describe('a job in which nobody catches the fault', () => {
  const start = `
    import { solve } from 'skewsolve';
    import { rank } from 'skewsolve/mpi';
    import { line } from './node_modules/skewsolve/test/mpi/programs/line.mjs';
    const { A, b } = line();`;

  it.each([
    ['bad input', 'b[0] = NaN', /Rank 1: b\[0\] is NaN/g],
    ['an exception', "throw new Error(['No', 'mesh'].join(' '))", /No mesh/g],
    ['an early exit', 'process.exit(0)', /Rank 1: It exited with status 0/g],
  ])('ends with one message after %s', (_name, fault, message) => {
    const { status, stdout, stderr } = launchSource(
      3,
      `${start}\nif (rank === 1) ${fault};\nconsole.log(solve(A, b).status);`,
    );
    expect(status).toBe(1);
    expect(stdout).toBe('');
    expect(stderr.match(message)).toHaveLength(1);
  });
});

describe('the manual', () => {
  const page = readFileSync(join(root, 'docs', 'mpi.md'), 'utf8');
  const examples = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map((match) => match[1]);

  it.each(examples.map((code, k) => [k + 1, code]))('runs example %i', (_k, code) => {
    const lines = [...code.matchAll(/\/\/ prints (.*)$/gm)].map((match) => `${match[1]}\n`);
    expect(launchSource(3, code)).toEqual({ status: 0, stdout: lines.join(''), stderr: '' });
  });
});
