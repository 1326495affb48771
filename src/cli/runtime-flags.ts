import type { Command } from 'commander';
import type { OptionSchema } from '../core/options.js';
import { setMemoryBudget, setThreads } from '../core/settings.js';
import { addFlags, plainValues } from './flags.js';

const schema: OptionSchema = {
  threads: { type: 'integer', min: 1, about: 'kernel threads (the cores, up to 8)' },
  memoryBudget: { type: 'number', min: 0, about: 'most native memory, in MiB (3/4 of all)' },
};

/** Adds the process-wide settings, which take effect before the command runs. */
export function addRuntimeFlags(command: Command): void {
  addFlags(command, schema, 'Solving:');
  command.hook('preAction', () => {
    const { threads, memoryBudget } = plainValues(schema, command.opts());
    if (typeof threads === 'number') setThreads(threads);
    if (typeof memoryBudget === 'number') setMemoryBudget(memoryBudget * 2 ** 20);
  });
}
