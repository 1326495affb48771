export { igo, imgs, type ImgsOptions } from './incomplete-qr.js';
