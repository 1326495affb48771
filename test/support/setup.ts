import { takeCoverage } from 'node:v8';
import fc from 'fast-check';
import { afterAll } from 'vitest';

fc.configureGlobal({ seed: 20090401, numRuns: 40 });

// Vitest kills its workers, so they get no chance to write their coverage at exit.
if (process.env.NODE_V8_COVERAGE) {
  afterAll(async () => {
    takeCoverage();
    const { addon } = await import('#internal/native/addon.js');
    (addon as { takeCoverage?: () => void }).takeCoverage?.();
  });
}
