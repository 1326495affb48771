// Finds, for each option and flag of a release, a call in which it works there.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  entries,
  errorOf,
  fieldsOf,
  order,
  runCommandLines,
  solveWith,
  split,
  writeFiles,
} from '../../test/release/calls.mjs';
import { temporaryFolder } from '../checks/consumer.mjs';

/** @typedef {import('../../test/release/calls.mjs').Package} Package */
/** @typedef {import('../../test/release/calls.mjs').SystemName} SystemName */
/** @typedef {import('../../test/release/calls.mjs').Options} Options */
/** @typedef {{ id: string, isMethod: boolean, exported?: string }} Subject */
/** @typedef {{ type: string, choices?: readonly string[] }} Rule */
/** @typedef {{ system: SystemName, beside: Options, option: Options, matters?: boolean }} Call */

/** @param {number} k */
const unit = (k) => Array.from({ length: order }, (_, i) => Number(i === k));

/** @type {Record<string, unknown[] | undefined>} By the option's name, or else by its type. */
const samples = {
  integer: [2, 4, 30, 1000, 1],
  number: [0.5, 1e-3, 2, 0.1, 1.1, 0.9, -0.5, 20],
  string: ['bicgstab', 'fgmres'],
  preconditioner: ['jacobi', 'ic0'],
  operator: ['$corner', '$whole'],
  vector: ['$vector'],
  function: ['$callback'],
  signal: ['$signal'],
  innerMaxIterations: [30],
  split: [split],
  tolerance: [1e-11],
  absoluteTolerance: [1e-4],
  timeLimitMs: [1e6],
  hermitianPart: ['$H'],
  skewPart: ['$S'],
  innerOptions: [{ restart: 3 }],
  levels: [[{}, {}]],
  nearNullspace: [[unit(0).map((_, i) => i + 1)]],
  skewFactor: [
    {
      F: [unit(0), unit(1)],
      C: [
        [0, 1],
        [-1, 0],
      ],
    },
  ],
  eigenpairs: [
    { values: [-9], vectors: [unit(0)] },
    { values: [5], vectors: [unit(0)], opposite: 16 },
  ],
};

/** @type {Options[]} What an option may need beside it, to be accepted or to make a difference. */
const companions = [
  {},
  { split },
  { preconditioner: 'jacobi' },
  { innerTolerance: 1e-10 },
  { absolute: true },
  { coarsestSize: 4 },
  { relaxation: 0.05 },
  { count: 2 },
  { split, alpha: 0.5 },
];

/**
 * @param {Package} library
 * @param {Subject} subject
 * @param {Record<string, Rule>} schema
 */
function callsFor(library, subject, schema) {
  /** @type {(system: SystemName, options: Options) => import('skewsolve').SolveResult | undefined} */
  const attempt = (system, options) => {
    try {
      const [result] = solveWith(library, subject, system, options);
      return result.converged && errorOf(result) < 1e-5 && result.iterations < 200
        ? result
        : undefined;
    } catch {
      return undefined;
    }
  };
  const settings = /** @type {SystemName[]} */ (Object.keys(entries)).flatMap((system) =>
    companions.flatMap((beside) => {
      const without = attempt(system, beside);
      return without ? [{ system, beside, without }] : [];
    }),
  );
  /** @type {(name: string, values: readonly unknown[]) => Call[]} */
  const find = (name, values) => {
    let accepted;
    for (const { system, beside, without } of settings) {
      for (const value of values) {
        const option = { [name]: value };
        const result = attempt(system, { ...beside, ...option });
        if (!result) continue;
        const matters =
          Math.abs(result.iterations - without.iterations) > 1 || result.fill !== without.fill;
        if (matters) return [{ system, beside, option, matters }];
        accepted ??= { system, beside, option };
      }
    }
    if (!accepted)
      console.error(`No call of '${subject.id}' takes ${name}: ${JSON.stringify(values)}.`);
    return accepted ? [accepted] : [];
  };
  const calls = Object.entries(schema).flatMap(([name, { type, choices }]) => {
    const each = choices ?? (type === 'boolean' ? [true, false] : undefined);
    return (
      each?.flatMap((value) => find(name, [value])) ??
      find(name, samples[name] ?? samples[type] ?? [])
    );
  });
  const { system, beside, without } = settings[0];
  return { fields: Object.keys(without), calls: [{ system, beside, option: {} }, ...calls] };
}

/** @param {string} name */
const flagOf = (name) => `--${name.replace(/(?<=[a-z\d])[A-Z]/g, '-$&').toLowerCase()}`;

/** @param {Options} options */
const flagsOf = (options) =>
  Object.entries(options).map(([name, value]) => {
    if (typeof value === 'boolean') return value ? flagOf(name) : `--no-${flagOf(name).slice(2)}`;
    const text =
      typeof value === 'string' ? value.replace(/^\$(.*)/, '$1.mtx') : JSON.stringify(value);
    return `${flagOf(name)} ${text}`;
  });

const controls =
  '--tolerance 1e-6 --absolute-tolerance 1e-12 --max-iterations 500 --time-limit-ms 1e6 ' +
  '--allow-unsafe-preconditioner --no-allow-unsafe-preconditioner';
const vectors = '--rhs b.txt --rhs-field real --x0 b.txt';
const tables = [
  'triplets.txt --index-base 1 --layout triplets --size-line --decimal . --field real',
  'bare.txt --no-size-line --rows 2 --cols 2 --structure symmetric --both-triangles keep',
];

/** The flags that belong to the commands themselves, and each exit status. */
const commandLines = [
  ...[
    '--version',
    '-V',
    '--help',
    '-h',
    'help solve',
    'methods',
    'methods gmres',
    'methods --json',
  ],
  ...['solve', 'compare', 'info', 'adjoint', 'gallery', 'methods'].map((name) => `${name} --help`),
  ...['solve', 'compare -m lu', 'info', 'adjoint --adjoint-rhs g.txt'].flatMap((command) =>
    tables.map((table) => `${command} ${table} --threads 1 --memory-budget 2000`),
  ),
  `solve general.mtx ${vectors} ${controls} --out x.mtx --history --json --plot h.svg`,
  'solve --gallery poisson:4,2 -m gmres:restart=5 -p ilut:dropTolerance=0.1 -o x.mtx',
  'solve general.mtx --method gmres --max-iterations 1',
  'solve missing.mtx',
  `compare general.mtx --methods gmres+ilu0,lu ${vectors} ${controls} --json --plot h.svg`,
  'compare --gallery poisson:4,2 -m cg -p jacobi',
  'info general.mtx --json --plot a.svg --factor ilut',
  'info --gallery poisson:4,2',
  `adjoint general.mtx ${vectors} ${controls} --adjoint-rhs b.txt --y0 b.txt --json`,
  'adjoint --gallery stoll-random:20 -m glsqr -p none -o x.mtx --adjoint-out y.mtx',
  'adjoint general.mtx --adjoint-rhs b.txt --preconditioner jacobi --out x.mtx',
  'adjoint general.mtx --adjoint-rhs b.txt --amplitude-only --method amplitude-gauss ' +
    '--singular-value-floor 0.01 --json',
  'gallery poisson:4,2 --out A.mtx --rhs c.mtx --solution x.mtx',
  'gallery iso:2 -o A.mtx',
];

/** @param {string} release */
export async function recordBehaviour(release) {
  /** @param {string} file */
  const load = (file) => import(pathToFileURL(join(release, 'dist', file)).href);
  /** @type {Package} */
  const library = await load('index.js');
  const { solverSchema } = await load('core/method.js');
  const { runSchema } = await load('core/request.js');
  library.setThreads(1);

  const definitions = [...library.methods(), ...library.preconditioners()];
  const subjects = definitions.map((definition) => {
    const { id, options } = definition;
    const isMethod = 'preconditioner' in definition;
    const exported = Object.entries(library).find(
      ([, value]) => Reflect.get(value, 'definition')?.id === id,
    )?.[0];
    const schema = {
      ...(isMethod &&
        definition.preconditioner !== 'none' && { preconditioner: solverSchema.preconditioner }),
      ...(id === 'gmres' && { ...solverSchema, ...runSchema, field: { choices: ['real'] } }),
      ...options,
    };
    const subject = { id, isMethod, exported };
    return { ...subject, ...callsFor(library, subject, schema), own: Object.keys(options) };
  });

  // Each flag of a method or a preconditioner once with each value, under both commands that have it.
  const settingLines = new Map();
  for (const { id, isMethod, calls, own } of subjects) {
    for (const { system, beside, option } of calls) {
      const [flag] = flagsOf(option);
      if (!own.includes(Object.keys(option)[0]) || settingLines.has(flag)) continue;
      const chosen = isMethod ? `-m ${id}` : `-m fgmres -p ${id}`;
      settingLines.set(
        flag,
        [`${system}.mtx`, chosen, ...flagsOf({ ...beside, ...option })].join(' '),
      );
    }
  }
  const lines = [
    ...commandLines,
    ...[...settingLines.values()].flatMap((line) => [`solve ${line}`, `compare ${line}`]),
  ];
  for (const name of ['solve', 'compare', 'info', 'adjoint', 'gallery', 'methods']) {
    const words = lines.filter((line) => line.startsWith(name)).flatMap((line) => line.split(' '));
    /** @type {import('commander').Command} */
    const { options } = (await load(`cli/${name}.js`))[`${name}Command`]();
    const unused = options
      .flatMap(({ long, short }) => [long, short])
      .filter((flag) => flag && !words.includes(flag));
    if (unused.length > 0) console.error(`No line of '${name}' has ${unused.join(', ')}.`);
  }
  const folder = temporaryFolder();
  await writeFiles(library, folder);
  const commands = runCommandLines(release, folder, lines).map(({ status, stdout, stderr }, k) => {
    const line = lines[k];
    if (status !== 0) console.error(`Status ${status} from '${line}'. ${stderr}`);
    const flags = line.endsWith('--help')
      ? stdout.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm)
      : undefined;
    return { line, status, flags, fields: line.includes('--json') ? fieldsOf(stdout) : undefined };
  });

  return {
    gallery: Object.keys(library.gallery),
    subjects: subjects.map(({ calls, own, ...subject }) => subject),
    calls: subjects.flatMap(({ id, calls }) => calls.map((call) => ({ id, ...call }))),
    commands,
  };
}
