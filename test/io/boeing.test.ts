import { readFileSync } from 'node:fs';
import { readMatrix, readVector, readVectors } from 'skewsolve';
import { expect, it } from 'vitest';
import { general, lines, refusal, rowsOf, sample } from './support.js';

const clean = readFileSync(sample('general.rua'), 'utf8');

it.each<[string, string]>([
  ['fields that touch, D exponents and a scale factor', clean],
  ['CR LF and a byte-order mark', `\ufeff${clean.replaceAll('\n', '\r\n')}`],
  ['lower case and blank lines', clean.toLowerCase().replaceAll('\n', '\n\n')],
  ['no title', clean.replace(/.*/, '')],
  ['widths other than those declared', clean.replace(' 4.500D+00-1.000D+00 ', '4.5e0 -1.0e0 ')],
  ['a scale factor on a field without an exponent', clean.replace(' 1.200D+01', '   120.000')],
  ['an exponent without its letter', clean.replace(' 1.200D+01', '  1.200+01')],
  ['a group with a skip', clean.replace('(8I2)', '(8(1X,I1))')],
  ['a skip before the fields', clean.replace('(6I1)', '(1X,6I1)').replace('122313', ' 122313')],
  ['a skip after the fields', clean.replace('(6I1)', '(6I1,2X)')],
])('reads %s', async (_, text) => {
  expect(await rowsOf(Buffer.from(text))).toEqual(general);
});

it.each<[string, string, string[], number[]]>([
  ['rza', '(2F5.1)', ['  5.0'], [0, -5, 5, 0]],
  ['isa', '(2I5)', ['    5'], [0, 5, 5, 0]],
  ['psa', '', [], [0, 1, 1, 0]],
  ['cha', '(2F5.1)', ['  1.0  2.0'], [0, 0, 1, -2, 1, 2, 0, 0]],
])('reads the Rutherford-Boeing type %s', async (type, format, values, expected) => {
  const header = ['Title', '3 1 1 1', `${type}  2 2 1 0`, `(8I2) (8I2) ${format}`];
  expect((await rowsOf(lines(...header, ' 1 2 2', ' 2', ...values))).flat()).toEqual(expected);
});

it.each([
  ['          -2.000E+00', [0, -2]],
  ['-1.000E+00          ', [-1, 0]],
  [' '.repeat(20), [0, 0]],
])('reads the blank fields of %j as zeros', async (values, expected) => {
  const header = ['Title', '3 1 1 1', 'rua  2 1 2 0', '(8I2) (8I2) (1X,2E10.3)'];
  expect((await rowsOf(lines(...header, ' 1 3', ' 1 2', ` ${values}`))).flat()).toEqual(expected);
});

it('assembles elements', async () => {
  expect(await rowsOf(sample('elements.rse'))).toEqual([
    [2, -1, 0],
    [-1, 6, -3],
    [0, -3, 5],
  ]);
});

it('reads full and sparse right-hand sides', async () => {
  expect([...(await readVector(sample('general.rua')))]).toEqual([1.5, -2.25, 3]);
  const withSolution = `${clean.replace('F  ', 'F X')}  9.00  9.00  9.00\n`;
  expect([...(await readVector(Buffer.from(withSolution)))]).toEqual([1.5, -2.25, 3]);
  expect((await readVectors(sample('sparse-rhs.cha'))).columns).toEqual([
    Float64Array.of(0, 0, 1, 2),
    Float64Array.of(3, 4, 0, 0),
  ]);
  await expect(readVector(sample('elements.rse'))).rejects.toThrow(/no right-hand sides/);
});

it.each<[string, string, RegExp]>([
  [' 1 3 5 7', ' 1 5 3 7', /line 6: expected a column pointer from 5 to 7, but found 3/],
  ['122313', '122413', /line 7: expected a row index from 1 to 3, but found 4/],
  ['122313', '12231', /line 7: expected 6 numbers/],
  [' 3.000D+00', '         3', /line 8: '3' has no decimal point/],
  ['(6I1)', '(6A1)', /line 4: expected a Fortran format/],
  [clean.slice(clean.indexOf(' 2.500D')), '', /promises 6 numbers, but the file ends after 3/],
])('refuses %j changed to %j', async (from, to, cause) => {
  await expect(readMatrix(Buffer.from(clean.replace(from, to)))).rejects.toMatchObject(
    refusal('ERR_FILE_FORMAT', cause),
  );
});
