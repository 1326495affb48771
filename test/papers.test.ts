// The scripts behind docs/papers/ still run, and none of their own checks fails.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

const bench = fileURLToPath(new URL('../out/bench/main.js', import.meta.url));
const papers = readdirSync(new URL('../docs/papers', import.meta.url))
  .filter((file) => file !== 'README.md')
  .map((file) => file.replace(/\.md$/, ''));

it.each(papers)('npm run bench -- papers/%s --quick', { tags: 'long' }, async (paper) => {
  const command = [bench, `papers/${paper}`, '--quick', '--json'];
  const { tables } = JSON.parse((await promisify(execFile)(process.execPath, command)).stdout);
  expect(tables.length).toBeGreaterThan(0);
});
