// npm start [-- file.mtx [options]]: builds what is missing, then solves the file or Lau's problem.
import { run } from './commands.mjs';

run(process.execPath, ['scripts/build.mjs']);

const given = process.argv.slice(2);
// npm runs scripts in the project's root, but a path means what it meant where npm was called.
process.chdir(process.env.INIT_CWD ?? '.');
process.argv.splice(
  2,
  given.length,
  'solve',
  ...(given.length > 0 ? given : ['--gallery', 'iso:24']),
);
await import(new URL('../dist/cli/main.js', import.meta.url).href);
