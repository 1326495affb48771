import { experiments } from '../figures/dissipative.js';
import { printExperiments } from '../figures/experiment.js';
import type { Suite } from '../support/suite.js';

export const run: Suite = (context) =>
  printExperiments(
    context,
    'dissipative',
    'Güdücü, Liesen, Mehrmann and Szyld (2022)',
    experiments,
  );
