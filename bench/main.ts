// npm run bench -- [suite…] [--matrices folder] [--only text] [--quick] [--json] …
import { existsSync, readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { resolve } from 'node:path';
import { Command } from 'commander';
import { runtimeInfo, setThreads } from 'skewsolve';
import { markdownTable } from './support/report.js';
import type { Context, Row, Suite } from './support/suite.js';

const modulesIn = (folder: string): string[] =>
  existsSync(new URL(folder, import.meta.url))
    ? readdirSync(new URL(folder, import.meta.url)).map((file) => file.replace(/\.js$/, ''))
    : [];

const suites = new Map(modulesIn('suites').map((name) => [name, [`suites/${name}`]]));
const papers = modulesIn('papers').map((name) => `papers/${name}`);
suites.set('papers', papers);
for (const paper of papers) suites.set(paper, [paper]);

const program = new Command('npm run bench --')
  .argument('[suite...]', `any of: ${[...suites.keys()].join(', ')}`, ['skew'])
  .option('--matrices <folder>', 'a folder of Matrix Market files')
  .option('--only <text>', 'run only the cases whose name contains this')
  .option('--threads <count>', 'for the suite workloads: the threads on both sides', '1')
  .option('--plot <file>', 'for the suite workloads: where to draw its ratios, as SVG')
  .option('--quick', 'small sizes, only to check that a suite runs')
  .option('--json', 'print one JSON document instead of tables')
  .parse();
const flags = program.opts<{
  matrices?: string;
  only?: string;
  threads: string;
  plot?: string;
  quick?: true;
  json?: true;
}>();

const machine = {
  processor: cpus()[0]?.model.trim(),
  cores: cpus().length,
  simd: runtimeInfo().simdLevel,
  node: process.version,
};
const tables: { title: string; rows: Row[] }[] = [];
const notes: string[] = [];
const print = flags.json ? console.error : console.log;

const resolved = (path?: string): string | undefined =>
  path && resolve(process.env.INIT_CWD ?? '.', path);

const context: Context = {
  matrices: resolved(flags.matrices),
  threads: Number(flags.threads),
  plot: resolved(flags.plot),
  quick: flags.quick ?? false,
  wants: (name) => name.includes(flags.only ?? ''),
  table(title, rows) {
    if (rows.length === 0) return;
    tables.push({ title, rows });
    if (!flags.json) print(`\n### ${title}\n\n${markdownTable(rows)}`);
  },
  note(text) {
    notes.push(text);
    print(`\n${text}`);
  },
  fail(text) {
    context.note(`FAILED: ${text}`);
    process.exitCode = 1;
  },
};

const chosen = (program.processedArgs[0] as string[]).flatMap(
  (name) => suites.get(name) ?? program.error(`There is no suite '${name}'. See --help.`),
);
print(`${machine.processor}, ${machine.cores} cores, ${machine.simd}, Node ${machine.node}`);
for (const module of chosen) {
  // Suites compare one thread with one thread, unless they say otherwise.
  setThreads(1);
  const { run } = (await import(`./${module}.js`)) as { run: Suite };
  await run(context);
}
if (flags.json) console.log(JSON.stringify({ machine, tables, notes }, undefined, 2));
