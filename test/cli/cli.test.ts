import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  gallery,
  methods,
  preconditioners,
  readMatrix,
  readVector,
  readVectors,
  solve,
  writeVector,
} from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { choose } from '#internal/cli/choice.js';
import { flagOf } from '#internal/cli/flags.js';
import { solveCommand } from '#internal/cli/solve.js';
import { scratchFolder } from '../io/support.js';
import { multiply, relativeError, residual } from '../support/reference.js';
import { general, main, run } from './support.js';

describe('solve', () => {
  it('solves what gallery wrote, and writes x and a plot', async () => {
    const cwd = scratchFolder();
    await run('gallery poisson:8,2 --out A&.mtx.gz --rhs b.mtx', [], { cwd });
    const { status, stdout, stderr } = await run(
      'solve A&.mtx.gz --rhs b.mtx --method cg --tolerance 1e-11 --out x.mtx --json --plot h.svg',
      [],
      { cwd },
    );
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ converged: true, method: 'cg' });
    expect(result).not.toHaveProperty('x');
    const { A, b } = gallery.poisson(8, 2);
    expect(residual(A, await readVector(join(cwd, 'x.mtx')), b)).toBeLessThan(1e-11);
    expect(readFileSync(join(cwd, 'h.svg'), 'utf8')).toMatch(/A&#38;\.mtx\.gz[^]*<polyline/);
  });

  it('reports the rank and the errors, and takes a criterion', async () => {
    const cwd = scratchFolder();
    const entries = '1 1 1\n2 1 -2.1e11\n2 2 6.3e11\n2 3 -4.2e11\n3 3 1\n';
    writeFileSync(
      join(cwd, 'A.mtx'),
      `%%MatrixMarket matrix coordinate real general\n3 3 5\n${entries}`,
    );
    await writeVector(join(cwd, 'b.mtx'), [0, 0, 0.01]);
    const { status, stdout } = await run('solve A.mtx --rhs b.mtx --estimate-error', [], { cwd });
    expect(status).toBe(0);
    expect(stdout).toMatch(/Rank +3\n[^]*Backward error +\S+e-1[67][^]*Error estimate +\S+e-1[67]/);
    const plain = await run('solve A.mtx --rhs b.mtx --criterion residual --json', [], { cwd });
    expect(plain.status).toBe(1);
    expect(JSON.parse(plain.stdout)).toMatchObject({ status: 'stagnated', rank: 3 });
  });

  it('works in a pipe, and says that b = A·1', async () => {
    const { status, stdout, stderr } = await run('solve - --out -', [], {
      input: readFileSync(general, 'utf8'),
    });
    expect(status).toBe(0);
    expect(stderr).toMatch(/b = A·1[^]*Converged/);
    expect(stderr).not.toContain('\x1b');
    expect([...(await readVector(Buffer.from(stdout)))]).toEqual(
      [1, 1, 1].map((one) => expect.closeTo(one, 6)),
    );
  });

  it('takes several complex right-hand sides for a real matrix', async () => {
    const cwd = scratchFolder();
    const B = [
      [1, 2, 3, 4, 5, 6],
      [0, 1, 0, 0, -1, 0],
    ];
    await writeVector(join(cwd, 'B.mtx'), B, { field: 'complex' });
    const { stdout } = await run('solve --rhs B.mtx --out X.mtx --json', [general], { cwd });
    expect(JSON.parse(stdout)).toHaveLength(2);
    const [A, X] = [await readMatrix(general), await readVectors(join(cwd, 'X.mtx'))];
    for (const k of [0, 1]) expect(residual(A, X.columns[k], B[k])).toBeLessThan(1e-8);
  });

  it('passes settings on, and exits with 1 short of convergence', async () => {
    const { status, stdout } = await run(
      'solve --gallery poisson:12,2 -m gmres --restart 2 -p ssor --omega 1.3 --max-iterations 5 --json',
    );
    const { A, b } = gallery.poisson(12, 2);
    const preconditioner = { kind: 'ssor', relaxation: 1.3 } as const;
    const expected = solve(A, b, { method: 'gmres', restart: 2, preconditioner, maxIterations: 5 });
    expect(status).toBe(1);
    expect(JSON.parse(stdout)).toMatchObject({
      status: 'max-iterations',
      relativeResidual: expect.closeTo(expected.relativeResidual, 12),
      message: expect.stringContaining('--max-iterations'),
    });
  });

  it('has a flag for every setting of every method and preconditioner', () => {
    const flags = solveCommand().options.map(({ long }) => long);
    for (const { options } of [...methods(), ...preconditioners()]) {
      const names = Object.entries(options).filter(([, rule]) => rule.type !== 'function');
      expect(flags).toEqual(expect.arrayContaining(names.map(([name]) => flagOf(name))));
    }
  });

  it('reads settings after an id, in either spelling', async () => {
    const { options } = await choose(
      'gmres:restart=7',
      'ilut:drop-tolerance=1e-2,pivotThreshold=0.5',
      { restart: '3' },
    );
    expect(options).toEqual({
      method: 'gmres',
      restart: 7,
      preconditioner: { kind: 'ilut', dropTolerance: 0.01, pivotThreshold: 0.5 },
    });
  });

  it.skipIf(process.platform === 'win32')(
    'shows progress on a terminal, and reports the iterate on Ctrl-C',
    async () => {
      const cwd = scratchFolder();
      writeFileSync(
        join(cwd, 'terminal.cjs'),
        'process.stdout.isTTY = process.stderr.isTTY = true;',
      );
      const slow =
        'solve --gallery poisson:20000,1 -m gmres:restart=2 --max-iterations Infinity --out x.mtx';
      const env = { ...process.env, TERM: 'xterm', NO_COLOR: '1' };
      const child = spawn(process.execPath, ['-r', './terminal.cjs', main, ...slow.split(' ')], {
        cwd,
        env,
      });
      let stdout = '';
      child.stdout.on('data', (text) => (stdout += text));
      child.stderr.on('data', (text) => {
        if (!child.killed && /step \d+, residual .* s/.test(String(text))) child.kill('SIGINT');
      });
      expect(await once(child, 'close')).toEqual([1, null]);
      expect(stdout).toMatch(/stopped after [\d,]+ iteration/);
      expect(stdout).not.toContain('\x1b');
      const { A, b } = gallery.poisson(20000, 1);
      expect(residual(A, await readVector(join(cwd, 'x.mtx')), b)).toBeLessThan(1);
    },
  );
});

it('info gives the structure, the skew share and the plan', async () => {
  const { stdout } = await run('info - --layout dense --json', [], { input: '3 1\n-1 3\n' });
  expect(JSON.parse(stdout)).toMatchObject({
    rows: 2,
    nnz: 4,
    structure: 'shifted-skew',
    skewShare: expect.closeTo(2 / 20, 12),
    zerosOnDiagonal: 0,
    auto: { method: expect.any(String), reason: expect.stringMatching(/\w/) },
  });
});

it('compare gives each method a row, and a note to one that refuses', async () => {
  const list = 'gmres:restart=5,tolerance=1e+0+jacobi,bicgstab+ilu0,cg';
  const { status, stdout } = await run(
    `compare --gallery convection-diffusion:6,2 --methods ${list}`,
  );
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /gmres:\S+ +converged +0 [^]*bicgstab \+ ilu0 +converged[^]*cg +refused[^]*cg: .*symmetric/,
  );
});

it('adjoint solves both systems, or gives only the amplitude', async () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'g.txt'), '1\n2\n4\n');
  await run('adjoint --adjoint-rhs g.txt --adjoint-out y.mtx', [general], { cwd });
  const image = multiply(await readMatrix(general), await readVector(join(cwd, 'y.mtx')), true);
  expect(relativeError(image, [1, 2, 4])).toBeLessThan(1e-8);
  // With b = A·1 the amplitude is the sum of g.
  const { stdout } = await run('adjoint --adjoint-rhs g.txt --amplitude-only --json', [general], {
    cwd,
  });
  expect(JSON.parse(stdout)).toMatchObject({ converged: true, amplitude: expect.closeTo(7, 6) });
});

it('methods lists every id, and --version the version', async () => {
  const { stdout } = await run('methods');
  for (const { id } of [...methods(), ...preconditioners()]) expect(stdout).toContain(`  ${id} `);
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect(await run('--version')).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
});

it.each<[string, RegExp]>([
  ['solve absent.mtx', /Cannot read absent.mtx/],
  ['solve A.csv', /A.csv, line 1: .*Set --index-base to 1/],
  ['solve A.csv --method gmers', /Did you mean 'gmres'/],
  ['solve A.csv --tolerance small', /--tolerance is 'small'/],
  ['solve A.csv --method cg --restart 5', /--restart is a setting of .*gmres/],
  ['solve A.csv --out ./A.csv', /overwritten/],
  ['solve --gallery iso:2 --rhs A.csv', /A.csv is 2 × 3; the matrix needs 8 rows/],
  ['solve --tolerence 1', /Did you mean --tolerance/],
  [
    'solve --gallery poisson:3 -m cg -p ssor --omega 1 --relaxation 1.5',
    /Both --relaxation and --omega/,
  ],
  ['solve --tol 1', /Did you mean --tolerance\?/],
  ['solve --mass 1', /Valid names are .*--method/],
  ['solve U.csv --layout dense -m cholesky', /one triangle.* --structure 'symmetric'/],
])("'%s' is bad input, with no stack trace", async (words, message) => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'A.csv'), '1,1,2.5\n2,2,4\n');
  writeFileSync(join(cwd, 'U.csv'), '2 1\n0 2\n');
  const { status, stdout, stderr } = await run(words, [], { cwd });
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});
