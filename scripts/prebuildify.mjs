// Builds this platform's binary for a release, from scratch and stripped, into prebuilds/.
// Usage: node scripts/prebuildify.mjs [--glibc 2.28]     (fails if the binary needs a newer glibc)
import { cpSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { prebuildPath, preferLocalHeaders, root, runPackage } from './commands.mjs';

const { values } = parseArgs({ options: { glibc: { type: 'string' } } });

// prebuildify empties the build folder, so it gets a copy of the sources.
const stage = join(root, 'build-prebuild');
rmSync(stage, { recursive: true, force: true });
for (const path of ['native', 'binding.gyp', 'package.json']) {
  cpSync(join(root, path), join(stage, path), { recursive: true });
}
preferLocalHeaders();
process.env.JOBS ??= 'max';
runPackage('prebuildify', [
  ...['--napi', '--strip', '--target', process.versions.node, '--cwd', stage, '--out', root],
  ...(process.platform === 'linux' ? ['--tag-libc'] : []),
]);
rmSync(stage, { recursive: true });

const binary = readFileSync(join(root, prebuildPath()), 'latin1');
const byVersion = new Intl.Collator('en', { numeric: true }).compare;
const [glibc, libstdcxx] = [/GLIBC_([\d.]+)/g, /GLIBCXX_([\d.]+)/g].map((pattern) =>
  Array.from(binary.matchAll(pattern), (match) => match[1])
    .sort(byVersion)
    .pop(),
);
const needs = glibc
  ? `, which needs glibc ${glibc} and GLIBCXX ${libstdcxx ?? 'of any version'}`
  : '';
console.error(`Built ${prebuildPath()}${needs}.`);
if (glibc && values.glibc && byVersion(glibc, values.glibc) > 0) {
  console.error(`That is above the floor of ${values.glibc}. Build it on an older system.`);
  process.exitCode = 1;
}
