export { absIldl, type AbsIldlSettings } from './abs-ildl.js';
