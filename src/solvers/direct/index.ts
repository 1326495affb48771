export { Cholesky, type CholeskyOptions } from './cholesky.js';
export { Ldl, type LdlOptions } from './ldl.js';
export { Lu, type LuOptions } from './lu.js';
export { SkewLdl, type SkewLdlOptions } from './skew-ldl.js';
