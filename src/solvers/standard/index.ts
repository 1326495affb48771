export { Cg } from './cg.js';
export { Fgmres, type FgmresOptions } from './fgmres.js';
export { Gmres, type GmresOptions } from './gmres.js';
export { Minres } from './minres.js';
