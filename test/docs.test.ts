// Runs every `js` block of the manual as a program of its own, in an empty folder.
import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { methods, preconditioners } from 'skewsolve';
import { describe, expect, it } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (page: string) => readFileSync(join(root, page), 'utf8');
const pages = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.md'))
  .map((file) => join('docs', file))
  .concat('README.md');

describe.each(pages)('%s', (page) => {
  const examples = [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);

  it.each(examples.map((code, k) => [k + 1, code]))('runs example %i', async (_k, code) => {
    const cwd = mkdtempSync(join(tmpdir(), 'skewsolve-docs-'));
    try {
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(root, join(cwd, 'node_modules', 'skewsolve'), 'junction');
      for (const name of ['mathjs', 'ml-matrix', 'ml-sparse-matrix']) {
        symlinkSync(join(root, 'node_modules', name), join(cwd, 'node_modules', name), 'junction');
      }
      writeFileSync(join(cwd, 'example.mjs'), code);
      const { stdout, stderr } = await promisify(execFile)(process.execPath, ['example.mjs'], {
        cwd,
      });
      expect(stderr).toBe('');
      // A comment that starts with "prints" gives a whole line of the output.
      for (const [, line] of code.matchAll(/\/\/ prints (.*)$/gm))
        expect(stdout.split('\n')).toContain(line);
    } finally {
      rmSync(cwd, { recursive: true });
    }
  });

  it('links only to files that exist', () => {
    const prose = read(page).replace(/^```.*?^```|`[^`\n]*`/gms, '');
    const targets = [...prose.matchAll(/\]\((?!https?:)([^)#\s]+)/g)].map((match) => match[1]);
    expect(targets.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });
});

it('lists every method and preconditioner', () => {
  const listed = read('docs/methods.md');
  const ids = [...methods(), ...preconditioners()].map(({ id }) => id);
  expect(ids.filter((id) => !listed.includes(`\`${id}\``))).toEqual([]);
});
