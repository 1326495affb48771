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
import { gallery, methods, preconditioners } from 'skewsolve';
import { describe, expect, it } from 'vitest';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (page: string) => readFileSync(join(root, page), 'utf8');
const pages = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.md'))
  .map((file) => join('docs', file))
  .concat('README.md', 'CONTRIBUTING.md');

const withoutExamples = (page: string) => read(page).replace(/^```.*?^```/gms, '');

/** The anchors that GitHub makes of a page's headings. */
const anchorsOf = (page: string) =>
  [...withoutExamples(page).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

/** A page's links within the repository, with paths from its root. */
const linksOf = (page: string) =>
  [
    ...withoutExamples(page)
      .replace(/`[^`\n]*`/g, '')
      .matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]+))?\)/g),
  ].map((match) => ({
    path: match[1] === '' ? page : join(dirname(page), match[1]),
    anchor: match.at(2),
  }));

describe.each(pages)('%s', (page) => {
  const examples = [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map((match) => match[1]);

  // Each example starts a process, so only those that a newcomer meets first run every day.
  const tags = /(^README|getting-started)\.md$/.test(page) ? [] : ['long'];

  it.each(examples.map((code, k) => [k + 1, code]))(
    'runs example %i',
    { tags },
    async (_k, code) => {
      const cwd = mkdtempSync(join(tmpdir(), 'skewsolve-docs-'));
      try {
        mkdirSync(join(cwd, 'node_modules'));
        symlinkSync(root, join(cwd, 'node_modules', 'skewsolve'), 'junction');
        for (const name of ['mathjs', 'ml-matrix', 'ml-sparse-matrix']) {
          symlinkSync(
            join(root, 'node_modules', name),
            join(cwd, 'node_modules', name),
            'junction',
          );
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
    },
  );

  it('links only to files and headings that exist', () => {
    const broken = linksOf(page).filter(
      ({ path, anchor }) =>
        !existsSync(join(root, path)) ||
        (anchor !== undefined && !anchorsOf(path).includes(anchor)),
    );
    expect(broken).toEqual([]);
  });
});

it('leads from the README to every page', () => {
  const reached = new Set(['README.md']);
  for (const page of reached) {
    for (const { path } of linksOf(page)) if (pages.includes(path)) reached.add(path);
  }
  expect(pages.filter((page) => !reached.has(page))).toEqual([]);
});

it('lists every generated problem', () => {
  const listed = read('docs/gallery.md');
  expect(Object.keys(gallery).filter((name) => !listed.includes(`\`${name}(`))).toEqual([]);
});

it('lists every method and preconditioner', () => {
  const listed = read('docs/methods.md');
  const ids = [...methods(), ...preconditioners()].map(({ id }) => id);
  expect(ids.filter((id) => !listed.includes(`\`${id}\``))).toEqual([]);
});
