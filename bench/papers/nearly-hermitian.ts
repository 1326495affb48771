import { printExperiments } from '../figures/experiment.js';
import { experiments } from '../figures/nearly-hermitian.js';
import type { Suite } from '../support/suite.js';

export const run: Suite = (context) =>
  printExperiments(
    context,
    'nearly-hermitian',
    'Embree, Sifuentes, Soodhalter, Szyld and Xue (2012)',
    experiments,
  );
