// The budget counts only arrays in use, so a fragmented heap or a pile of finalizers escapes it.
import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';

const loops = new URL('../../out/bench/support/loop-problems.js', import.meta.url).href;
/** AddressSanitizer holds freed blocks back. */
const isSanitized = process.env.ASAN_OPTIONS !== undefined;

it.skipIf(isSanitized).each([
  ['withValues', 141, 300],
  ['withValues', 3, 150_000],
  ['factors', 60, 500],
  ['auto', 3, 20_000],
  ['amg', 30, 500],
])('stays level in a loop of %s on a grid of side %i', { tags: 'long' }, (name, side, steps) => {
  const program = `import { residentOverLoop } from '${loops}';
    console.log(JSON.stringify(residentOverLoop('${name}', ${side}, ${steps})));`;
  // A small young generation is full from the start, and so does not pass for growth.
  const flags = ['--max-semi-space-size=1', '--input-type=module', '--eval', program];
  const output = execFileSync(process.execPath, flags, { encoding: 'utf8' });
  const resident = JSON.parse(output) as number[];
  expect(resident[9] - Math.max(...resident.slice(0, 4))).toBeLessThan(8);
});
