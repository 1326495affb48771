// A binary that does not fit the system. Each case is a real failure of the real loader.
import { execFileSync, spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { root, runModule } from './support.js';

const binaryPath: string = createRequire(import.meta.url)('node-gyp-build').resolve(root);
const binary = readFileSync(binaryPath, 'latin1');
const forNewerGlibc = binary.replace(/GLIBC_2\.(\d\d)\0/g, 'GLIBC_9.$1\0');

/** A package folder whose only binary is a prebuilt one for glibc. */
function packageWith(contents: string) {
  const folder = mkdtempSync(join(tmpdir(), 'skewsolve-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const prebuilds = join(folder, 'prebuilds', `${process.platform}-${process.arch}`);
  mkdirSync(prebuilds, { recursive: true });
  writeFileSync(join(prebuilds, 'skewsolve.glibc.node'), contents, 'latin1');
  return folder;
}

describe.runIf(process.platform === 'linux' && forNewerGlibc !== binary)('on Linux', () => {
  test.each([
    ['an older glibc', forNewerGlibc, {}, /needs a newer C or C\+\+ library/],
    ['musl', binary, { LIBC: 'musl' }, /No binary fits/],
    ['a damaged binary', 'not a library'.repeat(99), {}, /damaged/],
  ])('with %s the error names the remedy', async (_name, contents, env, diagnosis) => {
    const { printed } = await runModule(
      `import('skewsolve').catch((e) => console.log(JSON.stringify([e.code, e.message])));`,
      [],
      { SKEWSOLVE_PREBUILD: packageWith(contents), ...env },
    );
    expect(printed[0]).toBe('ERR_NATIVE_LOAD');
    expect(printed[1]).toMatch(diagnosis);
    expect(printed[1]).toContain('npm rebuild skewsolve');
  });

  test.each([
    ['keeps a binary that loads', binary, false],
    ['turns to a source build, and says what that needs', forNewerGlibc, true],
  ])('the install step %s', (_name, contents, builds) => {
    const folder = packageWith(contents);
    for (const file of ['package.json', 'scripts/install.mjs', 'scripts/commands.mjs']) {
      cpSync(join(root, file), join(folder, file));
    }
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
    const PATH = [join(root, 'node_modules', '.bin'), process.env.PATH].join(delimiter);
    // The folder has no sources, so a build fails as soon as it starts.
    const { status, stderr } = spawnSync(process.execPath, [join(folder, 'scripts/install.mjs')], {
      env: { ...process.env, PATH, SKEWSOLVE_PREBUILD: '' },
      encoding: 'utf8',
    });
    expect(status).toBe(builds ? 1 : 0);
    expect(/gyp[^]*Install a C\+\+17 compiler/.test(stderr)).toBe(builds);
  });

  const hasSymbols = binary.includes('.symtab') && spawnSync('objdump', ['-v']).status === 0;
  const isPlainBuild = hasSymbols && !/__asan_init|__gcov_init/.test(binary);

  test.runIf(process.arch === 'x64' && isPlainBuild)(
    'AVX instructions appear only in the kernels that are chosen at run time',
    () => {
      const listing = execFileSync('objdump', ['-d', '--no-show-raw-insn', binaryPath], {
        encoding: 'latin1',
        maxBuffer: 2 ** 29,
      });
      const withAvx = listing
        .split('\n\n')
        .filter((code) => /:\tv[a-z]\w+ .*%[xyz]mm/.test(code))
        .map((code) => code.slice(0, code.indexOf('\n')));
      expect(withAvx.length).toBeGreaterThan(0);
      expect(withAvx.filter((name) => !/runAvx(2|512)/.test(name))).toEqual([]);
    },
  );
});
