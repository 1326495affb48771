// The other end of inFreshProcess.
import { peakBytes } from './peak-memory.js';

const call = JSON.parse(process.argv[2]) as { moduleUrl: string; name: string; args: unknown[] };
const exported = (await import(call.moduleUrl)) as Record<string, (...args: unknown[]) => unknown>;
const value = await exported[call.name](...call.args);
console.log(JSON.stringify({ value, peakBytes: peakBytes() }));
