// Makes the calls that a release's record lists. The recorder runs them on the release and the tests
// on today's package, so this file uses only what the first release had.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** @typedef {typeof import('skewsolve')} Package */
/** @typedef {keyof typeof entries} SystemName */
/** @typedef {Record<string, unknown>} Options */

export const order = 40;
export const split = 24;

/** @typedef {(i: number, j: number) => number} Entry */
/** @type {Entry} */
const coupling = (i, j) =>
  [1, 5, 16].includes(Math.abs(i - j)) ? 0.6 + 0.4 * Math.cos(i + j + i * j) : 0;
/** @type {Entry} */
const definite = (i, j) => (i === j ? 5 + 3 * (i % 4) : -coupling(i, j));
/** @type {Entry} */
const skew = (i, j) => Math.sign(j - i) * (coupling(i, j) + (i >> 1 === j >> 1 ? 6 : 0));
/** @type {Entry} */
const saddle = (i, j) => definite(i, j) * (i >= split && j >= split ? -1 / 8 : 1);

/** @satisfies {Record<string, Entry>} */
export const entries = {
  general: (i, j) => definite(i, j) + skew(i, j) / 3,
  definite,
  indefinite: (i, j) => (i * j > 0 ? definite(i, j) : i === j ? -9 : 0),
  decoupled: (i, j) => (i * j > 0 || i === j ? definite(i, j) : 0),
  skew,
  shiftedSkew: (i, j) => (i === j ? 2 : skew(i, j)),
  saddle,
  diagonalBlocks: (i, j) => (i === j || i < split !== j < split ? saddle(i, j) : 0),
  nearlySymmetric: (i, j) => definite(i, j) + (i + j === 1 ? j - i : 0),
};

const indices = Array.from({ length: order }, (_, i) => i);
export const solution = indices.map((i) => 1 + Math.sin(i));

/**
 * @param {Package} library
 * @param {Entry} entry
 */
const matrixOf = (library, entry, size = order) => {
  const range = indices.slice(0, size);
  return library.SparseMatrix.fromDense(range.map((i) => range.map((j) => entry(i, j))));
};

/** @param {SystemName} system */
const rightHandSide = (system) =>
  indices.map((i) => indices.reduce((sum, j) => sum + entries[system](i, j) * solution[j], 0));

/**
 * The values that JSON cannot hold. The record gives them as '$name'.
 * @type {Record<string, (library: Package, entry: Entry) => unknown>}
 */
const standIns = {
  $H: (library, entry) => matrixOf(library, (i, j) => (entry(i, j) + entry(j, i)) / 2),
  $S: (library, entry) => matrixOf(library, (i, j) => (entry(i, j) - entry(j, i)) / 2),
  $whole: (library) => matrixOf(library, definite),
  $corner: (library) => matrixOf(library, definite, order - split),
  $signal: () => new AbortController().signal,
  $callback: () => () => true,
  $vector: () => new Float64Array(order).fill(1),
};

/**
 * @param {Package} library
 * @param {SystemName} system
 * @param {Options} options
 * @returns {Options}
 */
function filledIn(library, system, options) {
  const filled = Object.entries(options).map(([name, value]) => {
    const make = typeof value === 'string' && value.startsWith('$') && standIns[value];
    return [name, make ? make(library, entries[system]) : value];
  });
  return Object.fromEntries(filled);
}

/**
 * The result of solving by id, and then through the exported class or function, if there is one.
 * @param {Package} library
 * @param {{ id: string, isMethod: boolean, exported?: string }} subject
 * @param {SystemName} system
 * @param {Options} given
 * @returns {import('skewsolve').SolveResult[]}
 */
export function solveWith(library, { id, isMethod, exported }, system, given) {
  const [A, b] = [matrixOf(library, entries[system]), rightHandSide(system)];
  const options = filledIn(library, system, given);
  const { x0, out, ...settings } = options;
  const Maker = exported && Reflect.get(library, exported);
  /** @param {object} all */
  const solve = (all) => library.solve(A, b, all);
  if (isMethod) {
    const byClass = Maker ? [new Maker(A, settings).solve(b, { x0, out })] : [];
    return [solve({ method: id, ...options }), ...byClass];
  }
  const forms = [{ kind: id, ...options }, Maker(A, options)];
  return forms.map((preconditioner) => solve({ method: 'fgmres', preconditioner }));
}

/** @param {import('skewsolve').SolveResult} result */
export const errorOf = ({ x }) => Math.max(...solution.map((value, i) => Math.abs(x[i] - value)));

/**
 * Writes the files that the recorded command lines name.
 * @param {Package} library
 * @param {string} folder
 */
export async function writeFiles(library, folder) {
  for (const [system, entry] of Object.entries(entries)) {
    await library.writeMatrix(join(folder, `${system}.mtx`), matrixOf(library, entry));
  }
  for (const name of ['H', 'S', 'whole', 'corner']) {
    const A = standIns[`$${name}`](library, entries.general);
    await library.writeMatrix(join(folder, `${name}.mtx`), /** @type {never} */ (A));
  }
  writeFileSync(join(folder, 'b.txt'), solution.join('\n'));
  writeFileSync(join(folder, 'triplets.txt'), '2 2 3\n1 1 4\n2 1 1\n2 2 3\n');
  writeFileSync(join(folder, 'bare.txt'), '1 1 4\n2 1 1\n2 2 3\n');
  writeFileSync(join(folder, 'g.txt'), '1\n2\n');
}

/** A process for each line would take minutes, so one process evaluates the program anew for each. */
const runner = `
const [main, lines] = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
const write = process.stdout.write.bind(process.stdout);
process.stdout.setMaxListeners(0);
(async () => {
  const outcomes = [];
  for (const [k, line] of lines.entries()) {
    const outcome = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      process[name].write = (chunk, ...rest) => {
        outcome[name] += Buffer.from(chunk);
        rest.find((done) => typeof done === 'function')?.();
        return true;
      };
    }
    process.argv = ['node', ...line.split(' ')];
    process.exitCode = 0;
    await import(main + '?' + k);
    outcomes.push({ ...outcome, status: process.exitCode });
  }
  process.exitCode = 0;
  write(JSON.stringify(outcomes));
})();`;

/**
 * @param {string} root The package's folder.
 * @param {string} folder Where writeFiles wrote.
 * @param {string[]} lines
 * @returns {{ status: number, stdout: string, stderr: string }[]}
 */
export function runCommandLines(root, folder, lines) {
  const input = JSON.stringify([pathToFileURL(join(root, 'dist/cli/main.js')).href, lines]);
  const options = { cwd: folder, input, maxBuffer: 2 ** 26 };
  return JSON.parse(execFileSync(process.execPath, ['--eval', runner], options).toString());
}

/**
 * The fields of what a command printed as JSON, or of the first record in a list.
 * @param {string} stdout
 */
export const fieldsOf = (stdout) => Object.keys([JSON.parse(stdout)].flat()[0]);
