export { Bicgstab } from './bicgstab.js';
export { Cg } from './cg.js';
export { Cgne } from './cgne.js';
export { Fgmres, type FgmresOptions } from './fgmres.js';
export { Gmres, type GmresOptions } from './gmres.js';
export { Lsqr, type LsqrOptions } from './lsqr.js';
export { Minres } from './minres.js';
export { Richardson, type RichardsonOptions } from './richardson.js';
export { Tfqmr } from './tfqmr.js';
