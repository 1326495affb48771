// The other end of inFreshProcess.
import { existsSync, readFileSync } from 'node:fs';

/** On Linux, getrusage would start from the parent's peak. */
function peakBytes(): number {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS);
}

const call = JSON.parse(process.argv[2]) as { moduleUrl: string; name: string; args: unknown[] };
const exported = (await import(call.moduleUrl)) as Record<string, (...args: unknown[]) => unknown>;
const value = await exported[call.name](...call.args);
console.log(JSON.stringify({ value, peakBytes: peakBytes() }));
