#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { AbortError, SkewsolveError } from '../core/errors.js';
import { adjointCommand } from './adjoint.js';
import { compareCommand } from './compare.js';
import { eigenCommand } from './eigen.js';
import { fitCommand } from './fit.js';
import { inFlagTerms, withHint } from './flags.js';
import { galleryCommand } from './gallery.js';
import { infoCommand } from './info.js';
import { methodsCommand } from './methods.js';
import { solveCommand } from './solve.js';
import { exitCodes, paint, print, printable } from './terminal.js';

const manifest = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
const { version } = JSON.parse(manifest) as { version: string };

const epilogue = `
Examples:
  skewsolve solve A.mtx --rhs b.mtx --out x.mtx
  skewsolve fit A.mtx --rhs b.mtx --out x.mtx
  skewsolve info A.mtx --plot sparsity.svg
  skewsolve compare A.mtx --methods gmres+ilu0,bicgstab+ilu0,lu

Exit status: 0 converged, 1 not converged, 2 bad input.`;

const program: Command = new Command('skewsolve')
  .description('Solves sparse linear systems.')
  .version(version)
  .addHelpText('after', epilogue)
  .showHelpAfterError('Add --help for usage.')
  .showSuggestionAfterError(false)
  .configureOutput({
    outputError(text, write) {
      write(withHint(text, running));
    },
  })
  .exitOverride();
for (const command of [
  solveCommand,
  fitCommand,
  infoCommand,
  compareCommand,
  adjointCommand,
  eigenCommand,
  galleryCommand,
  methodsCommand,
]) {
  program.addCommand(command().copyInheritedSettings(program));
}

let running = program;
program.hook('preSubcommand', (_, command) => {
  running = command;
});

// A closed pipe is no error: a reader such as `head` has seen all that it wants.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code === 'EPIPE') process.exit();
  print(`error: Cannot write to standard output: ${error.message}.`, process.stderr);
  process.exit(exitCodes.badInput);
});

try {
  // Before parsing, so that even a mistake in the flags is printed by one rank only.
  if (process.argv.includes('--mpi')) await import('./mpi.js');
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? exitCodes.success : exitCodes.badInput;
  } else if (error instanceof AbortError) {
    print('Interrupted before there was an iterate.', process.stderr);
    process.exitCode = exitCodes.notConverged;
  } else if (error instanceof SkewsolveError) {
    const message = printable(inFlagTerms(error.message, running));
    print(`${paint('error:', 'red', process.stderr)} ${message}`, process.stderr);
    process.exitCode = exitCodes.badInput;
  } else {
    throw error;
  }
}
