// A project outside the checkout that installs the package and uses it as its users will.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** A folder that is removed when the script ends. */
export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'skewsolve-'));
  process.on('exit', () => {
    rmSync(folder, { recursive: true, force: true });
  });
  return folder;
}

/**
 * Solves [0 2; −2 0]·x = (4, 6), blocking and on a worker. The solution is (−3, 2).
 * @param {string} importLine
 */
export const solvingProgram = (importLine) => `${importLine}
const A = SparseMatrix.fromDense([[0, 2], [-2, 0]]);
solveAsync(A, [4, 6]).then(({ x }) => console.log(JSON.stringify([...solve(A, [4, 6]).x, ...x])));
`;

export const names = '{ solve, solveAsync, SparseMatrix }';

/** @param {string} printed */
export function assertSolved(printed) {
  const errors = [-3, 2, -3, 2].map((value, k) => Math.abs(JSON.parse(printed)[k] - value));
  assert.ok(Math.max(...errors) < 1e-12, `Wrong solution: ${printed}`);
}

export class Consumer {
  folder = temporaryFolder();

  /** @param {string} [path] The PATH that its commands see. */
  constructor(path = process.env.PATH) {
    // Without what `npm run` and this checkout's build have put there.
    const inherited = Object.entries(process.env).filter(
      ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|SKEWSOLVE_|PATH$)/i.test(name),
    );
    this.env = { ...Object.fromEntries(inherited), PATH: path };
    this.write('package.json', '{ "private": true }');
  }

  /**
   * @param {string} name
   * @param {string} text
   */
  write(name, text) {
    writeFileSync(join(this.folder, name), text);
    return name;
  }

  /**
   * @param {string} command
   * @param {string[]} args
   */
  run(command, ...args) {
    return execFileSync(command, args, {
      cwd: this.folder,
      env: this.env,
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'inherit'],
    });
  }

  /** @param {string} specifier */
  install(specifier) {
    this.run('npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', specifier);
  }

  assertSolves() {
    const programs = {
      'import.mjs': `import ${names} from 'skewsolve';\nimport 'skewsolve/tools';`,
      'require.cjs': `const ${names} = require('skewsolve');`,
    };
    for (const [name, importLine] of Object.entries(programs)) {
      assertSolved(this.run('node', this.write(name, solvingProgram(importLine))));
    }
    this.write('A.mtx', '%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 -2\n');
    const result = JSON.parse(this.run('npx', '--no', 'skewsolve', 'solve', 'A.mtx', '--json'));
    assert.equal(result.converged, true);
    console.error('Solved through import, require and npx.');
  }
}
