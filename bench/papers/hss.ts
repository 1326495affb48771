import { printExperiments } from '../figures/experiment.js';
import { experiments } from '../figures/hss.js';
import type { Suite } from '../support/suite.js';

export const run: Suite = (context) =>
  printExperiments(context, 'hss', 'Šípek and Zítko (2004)', experiments);
