export { amg, type AmgSettings, type Multigrid } from './amg.js';
