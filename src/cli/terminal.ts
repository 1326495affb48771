// What the commands print, and how.
import { atMostEvery } from '../core/jobs/threads.js';
import type { IterationInfo } from '../core/request.js';

export const exitCodes = { success: 0, notConverged: 1, badInput: 2 } as const;

const refreshMs = 100;
const colours = { bold: 1, red: 31, green: 32 } as const;

export function paint(
  text: string,
  colour: keyof typeof colours,
  stream: NodeJS.WriteStream,
): string {
  const wanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wanted ? `\x1b[${colours[colour]}m${text}\x1b[0m` : text;
}

/** Replaces control characters, so that a file's name cannot send commands to the terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '?');
}

export function print(lines: string | string[], stream: NodeJS.WriteStream = process.stdout): void {
  stream.write(`${[lines].flat().join('\n')}\n`);
}

export function printJson(value: unknown, stream?: NodeJS.WriteStream): void {
  print(JSON.stringify(value, undefined, 2), stream);
}

/** Lines of columns, aligned left but for those in `alignRight`. */
export function table(rows: string[][], alignRight: number[] = []): string[] {
  const widths = (rows.at(0) ?? []).map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  const pad = (cell: string, k: number): string =>
    alignRight.includes(k) ? cell.padStart(widths[k]) : cell.padEnd(widths[k]);
  return rows.map((row) => printable(row.map(pad).join('  ').trimEnd()));
}

export const scientific = (value: number): string => (value === 0 ? '0' : value.toExponential(2));

export function duration(milliseconds: number): string {
  if (milliseconds >= 1000) return `${(milliseconds / 1000).toFixed(2)} s`;
  return `${milliseconds.toFixed(milliseconds < 100 ? 1 : 0)} ms`;
}

/** Shows the latest step on one line of standard error while `work` runs, on a terminal only. */
export async function withProgress<T>(
  label: string,
  work: (onIteration: ((info: IterationInfo) => void) | undefined) => Promise<T>,
): Promise<T> {
  const { stderr } = process;
  if (!stderr.isTTY || process.env.TERM === 'dumb') return work(undefined);
  const startedAt = performance.now();
  let latest: IterationInfo | undefined;
  const timer = setInterval(() => {
    const state = latest
      ? `step ${latest.iteration}, residual ${scientific(latest.relativeResidual)}`
      : 'working';
    const line = `${printable(label)}: ${state}, ${((performance.now() - startedAt) / 1000).toFixed(1)} s`;
    stderr.write(`\r${line.slice(0, (stderr.columns || 80) - 1)}\x1b[K`);
  }, refreshMs);
  try {
    return await work(
      atMostEvery(refreshMs, (info: IterationInfo) => {
        latest = info;
      }),
    );
  } finally {
    clearInterval(timer);
    stderr.write('\r\x1b[K');
  }
}

/** Ctrl-C aborts the signal while `work` runs. Pressing it again ends the process. */
export async function withCtrlC<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  let firstAt = Infinity;
  const interrupt = (): void => {
    // npm passes on a signal that the terminal has already sent, so one press can arrive twice.
    if (performance.now() - firstAt > 500) {
      process.off('SIGINT', interrupt).kill(process.pid, 'SIGINT');
    }
    firstAt = Math.min(firstAt, performance.now());
    controller.abort();
  };
  process.on('SIGINT', interrupt);
  try {
    return await work(controller.signal);
  } finally {
    process.off('SIGINT', interrupt);
  }
}
