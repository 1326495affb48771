import { expect, test } from 'vitest';
import { typeErrors } from './project.js';

test.each(['ordinary', 'only-mpi'])('%s.ts passes tsc --strict', { tags: 'long' }, (name) => {
  expect(typeErrors(`test/package/programs/${name}.ts`)).toBe('');
});
