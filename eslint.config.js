import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

/** A folder of src/ may import only from those before it. */
const layers = [
  'native',
  'core',
  'dense',
  'matrix',
  'processes',
  'factorizations',
  'spectral',
  'preconditioners',
  'solvers',
  'registry',
  'tools',
  'async',
  'io',
  'gallery',
  'mpi',
  'cli',
];

const layerRules = layers.map((layer, position) => {
  const later = [...layers.slice(position + 1).map((name) => `${name}/`), 'index\\.js$'];
  const pattern = {
    regex: `^(\\.\\./)+(${later.join('|')})`,
    message: `src/${layer} may not import from a later layer, or from the entry point.`,
  };
  return {
    files: [`src/${layer}/**`],
    ignores: ['src/{tools,mpi}/index.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [pattern] }] },
  };
});

const explicitWiring = {
  files: ['src/**'],
  rules: {
    'no-restricted-syntax': [
      'error',
      { selector: 'ExportAllDeclaration[exported=null]', message: 'List the names to export.' },
      {
        selector: 'ImportDeclaration[specifiers.length=0]',
        message: 'Import a value and pass it on, rather than a module for its side effects.',
      },
    ],
  },
};

export default defineConfig(
  {
    ignores: [
      'build*/',
      'dist/',
      'out/',
      'prebuilds/',
      '.cache/',
      'test/release/*/',
      'test/package/programs/',
      'coverage/',
      '**/*.cjs',
      '*.js',
    ],
  },
  js.configs.recommended,
  typescript.configs.strictTypeChecked,
  {
    languageOptions: { parserOptions: { project: 'tsconfig.json' } },
    rules: {
      'no-undef': 'off',
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true, ignoreUsingDeclarations: true },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
    },
  },
  {
    files: ['{src,bench,examples}/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    // Tests pass wrong types on purpose, and the build scripts read untyped JSON.
    files: ['test/**', 'scripts/**'],
    rules: {
      '@typescript-eslint/no-confusing-void-expression': 'off',
      '@typescript-eslint/no-non-null-assertion': 'off',
      '@typescript-eslint/no-unsafe-argument': 'off',
      '@typescript-eslint/no-unsafe-assignment': 'off',
      '@typescript-eslint/no-unsafe-call': 'off',
      '@typescript-eslint/no-unsafe-member-access': 'off',
      '@typescript-eslint/no-unsafe-return': 'off',
      '@typescript-eslint/restrict-plus-operands': 'off',
      '@typescript-eslint/restrict-template-expressions': 'off',
    },
  },
  layerRules,
  explicitWiring,
);
