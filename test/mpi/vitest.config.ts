import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

// Each test starts several processes, so the files run one after another.
export default defineConfig({
  ...base,
  test: { ...base.test, include: ['test/mpi/*.test.ts'], exclude: [], fileParallelism: false },
});
