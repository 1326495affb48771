// Holds today's package to what each release offered, as scripts/release/record.mjs recorded it.
import { readFileSync } from 'node:fs';
import * as library from 'skewsolve';
import { describe, expect, test } from 'vitest';
import { root } from '../async/support.js';
import { scratchFolder } from '../io/support.js';
import { typeErrors } from '../package/project.js';
import {
  errorOf,
  fieldsOf,
  type Options,
  runCommandLines,
  solveWith,
  type SystemName,
  writeFiles,
} from './calls.mjs';

interface Surface {
  values: { entry: string; names: string[] }[];
  gallery: string[];
  subjects: { id: string; isMethod: boolean; exported?: string; fields: string[] }[];
  /** `matters` marks an option that changed the count of steps or the fill. */
  calls: { id: string; system: SystemName; beside: Options; option: Options; matters?: boolean }[];
  commands: { line: string; status: number; flags?: string[]; fields?: string[] }[];
}

const missing = (wanted: string[] = [], found: string[]) =>
  wanted.filter((name) => !found.includes(name));

describe.each(['0.1.0'])('a program for release %s', (version) => {
  const record = readFileSync(new URL(`${version}/surface.json`, import.meta.url), 'utf8');
  const { values, gallery, subjects, calls, commands } = JSON.parse(record) as Surface;

  test('type-checks', { tags: 'long' }, () => {
    expect(typeErrors(`test/release/${version}/program.ts`)).toBe('');
  });

  // Importing skewsolve/mpi needs MPI, so its names are held by test/mpi.
  test.each(values.filter(({ entry }) => entry !== 'skewsolve/mpi'))(
    'finds every name in $entry',
    async ({ entry, names }) => {
      expect(missing(names, Object.keys(await import(entry)))).toEqual([]);
    },
  );

  test('finds every gallery problem', () => {
    expect(missing(gallery, Object.keys(library.gallery))).toEqual([]);
  });

  test.each(subjects)('solves with $id and each of its options', (subject) => {
    for (const { system, beside, option, matters } of calls.filter(({ id }) => id === subject.id)) {
      const label = JSON.stringify(option);
      const results = solveWith(library, subject, system, { ...beside, ...option });
      const [without] = matters ? solveWith(library, subject, system, beside) : [];
      for (const result of results) {
        expect(result.converged, `${label}: ${result.message}`).toBe(true);
        expect(errorOf(result), label).toBeLessThan(1e-4);
        if (Object.keys(option).length === 0)
          expect(missing(subject.fields, Object.keys(result))).toEqual([]);
        if (matters)
          expect([result.x, result.fill], `${label} is ignored`).not.toEqual([
            without.x,
            without.fill,
          ]);
      }
    }
  });

  test('runs every command line to the same exit status', { tags: 'long' }, async () => {
    const folder = scratchFolder();
    await writeFiles(library, folder);
    const outcomes = runCommandLines(
      root,
      folder,
      commands.map(({ line }) => line),
    );
    for (const [k, { line, status, flags, fields }] of commands.entries()) {
      const { stdout, stderr } = outcomes[k];
      expect.soft(outcomes[k].status, `${line}: ${stderr}`).toBe(status);
      expect.soft(missing(flags, stdout.split(/\s+/)), line).toEqual([]);
      if (fields) expect.soft(missing(fields, fieldsOf(stdout)), line).toEqual([]);
    }
  });
});
