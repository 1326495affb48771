import { printExperiments } from '../figures/experiment.js';
import { experiments } from '../figures/flexible-short.js';
import type { Suite } from '../support/suite.js';

export const run: Suite = (context) =>
  printExperiments(context, 'flexible-short', 'Diab, Frommer and Kahl (2022)', experiments);
