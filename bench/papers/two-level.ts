import { printExperiments } from '../figures/experiment.js';
import { experiments } from '../figures/two-level.js';
import type { Suite } from '../support/suite.js';

export const run: Suite = (context) =>
  printExperiments(context, 'two-level', 'Manguoglu and Mehrmann (2021)', experiments);
