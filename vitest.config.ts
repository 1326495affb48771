import { defineConfig } from 'vitest/config';

// The tests run the built package, exactly as Node loads it for a user.
export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/mpi/**'],
    setupFiles: ['test/support/setup.ts'],
    server: { deps: { external: [/\/(dist|out)\//] } },
    tags: [
      { name: 'long', description: 'Left out of `npm test`, and run by `npm run test:long`.' },
    ],
    // The default leaves one core idle, which on two cores doubles the time.
    maxWorkers: '100%',
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
  oxc: { target: 'node20' },
});
