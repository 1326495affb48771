// Prints the C++ sources of the given folders, for binding.gyp and CMakeLists.txt alike.
// With no arguments: every folder of the core addon.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');

const coreFolders = [
  'base',
  'parallel',
  'kernels',
  'sparse',
  'ordering',
  'factor',
  'io',
  'binding',
];
const folders = process.argv.length > 2 ? process.argv.slice(2) : coreFolders;

const sources = readdirSync(__dirname, { recursive: true, encoding: 'utf8' })
  .map((file) => join('native', file).replaceAll('\\', '/'))
  .filter((file) => file.endsWith('.cpp') && folders.includes(file.split('/')[1]))
  .sort();
console.log(sources.join('\n'));
