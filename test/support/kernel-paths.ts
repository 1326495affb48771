import { runtimeInfo, setSimdLevel, setThreads } from 'skewsolve';

/** Runs a check on every SIMD level that this processor has, with each of these thread counts. */
export function onEveryKernelPath(check: (path: string) => void, threadCounts = [1, 3]) {
  const { threads, simdLevel, simdLevels } = runtimeInfo();
  try {
    for (const level of simdLevels) {
      for (const count of threadCounts) {
        setSimdLevel(level);
        setThreads(count);
        check(`${level}, ${count} threads`);
      }
    }
  } finally {
    setSimdLevel(simdLevel);
    setThreads(threads);
  }
}
