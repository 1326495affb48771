import fc from 'fast-check';

fc.configureGlobal({ seed: 20090401, numRuns: 40 });
