// Records what a release offers, in test/release/<version>/, for the tests to hold later ones to.
// Usage: node scripts/release/record.mjs <a built checkout of the release>
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { root } from '../commands.mjs';
import { recordBehaviour } from './behaviour.mjs';
import { programUsing } from './types.mjs';

const release = resolve(process.argv[2]);
const { version } = JSON.parse(readFileSync(join(release, 'package.json'), 'utf8'));
const folder = join(root, 'test', 'release', version);
mkdirSync(folder, { recursive: true });

const { program, values } = programUsing(release, version);
writeFileSync(join(folder, 'program.ts'), program);

// One line for each entry keeps the file readable.
const lists = Object.entries({ values, ...(await recordBehaviour(release)) }).map(
  ([name, list]) => `"${name}": [\n${list.map((entry) => JSON.stringify(entry)).join(',\n')}\n]`,
);
writeFileSync(join(folder, 'surface.json'), `{\n${lists.join(',\n')}\n}\n`);
