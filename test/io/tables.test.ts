import { readFileSync } from 'node:fs';
import { readMatrix, type ReadOptions, readVector, readVectors } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { general, lines, refusal, rowsOf, sample } from './support.js';

const clean = readFileSync(sample('general.csv'), 'utf8');
const bare = clean.replace(/.*\n/, '');
const eachLine = (edit: (fields: string[], k: number) => unknown[], text = clean) =>
  text
    .trimEnd()
    .split('\n')
    .map((line, k) => edit(line.split(','), k).join(','))
    .join('\n');

describe('triplets', () => {
  it.each<[string, string]>([
    ['a header', clean],
    ['no header', bare],
    ['a title, a blank line and a header', `Stiffness, run 2 of 2024\n\n${clean}`],
    ['a header in a comment', `# ${clean.replaceAll(',', ' ')}`],
    ['semicolons and decimal commas', clean.replaceAll(',', ';').replaceAll('.', ',')],
    ['spaces and decimal commas', bare.replaceAll(',', '  ').replaceAll('.', ',')],
    ['tabs', clean.replaceAll(',', '\t')],
    ['spaces after commas', clean.replaceAll(',', ', ')],
    ['quoted decimal commas', eachLine((fields) => fields.map((f) => `"${f.replace('.', ',')}"`))],
    ['empty cells all round', `,,,\n${eachLine((fields) => ['', ...fields, ''])}\n,,,,`],
    ['a column of remarks', eachLine((fields, k) => [...fields, ['note', 'checked'].at(k) ?? ''])],
    ['full-width digits', clean.replace('4.5', '４．５')],
    ['columns in another order', eachLine(([i, j, value]) => [value, j, i])],
    ["a data frame's index", eachLine((fields, k) => [k === 0 ? '' : k - 1, ...fields])],
  ])('reads %s', async (_, text) => {
    expect(await rowsOf(Buffer.from(text))).toEqual(general);
  });

  // prettier-ignore
  it.each<[string[], RegExp, ReadOptions, number[][]]>([
    [['1 1 5', '2 2 6'], /line 1: .*indexBase/, { indexBase: 1 }, [[5, 0], [0, 6]]],
    [['1 1 5'], /indexBase/, { indexBase: 0 }, [[0, 0], [0, 5]]],
    [['1 1 5'], /indexBase/, { rows: 1, cols: 2 }, [[5, 0]]],
    [['2 2 1', '2 1 7'], /sizeLine/, { sizeLine: true }, [[0, 0], [7, 0]]],
    [['2 2 1', '2 1 7'], /sizeLine/, { sizeLine: false, indexBase: 1 }, [[0, 0], [7, 1]]],
    [['4,1,0', '1,4,1', '0,1,4'], /layout/, { layout: 'dense' }, [[4, 1, 0], [1, 4, 1], [0, 1, 4]]],
    [['1.5,2', '3,4'], /layout/, { layout: 'dense' }, [[1.5, 2], [3, 4]]],
    [['0 0 1 2'], /option field/, { field: 'complex' }, [[1, 2]]],
    [['0;0;1,234'], /decimal/, { decimal: ',' }, [[1.234]]],
    [['0;0;1,234'], /decimal/, { decimal: '.' }, [[1234]]],
    [['0;0;1.234,5'], /decimal/, { decimal: ',' }, [[1234.5]]],
    [['0;0;1,5', '0;1;2.000'], /line 1 .* line 2.*decimal/, { decimal: ',' }, [[1.5, 2000]]],
  ])('asks about %j', async (text, question, answer, expected) => {
    await expect(readMatrix(lines(...text))).rejects.toMatchObject(refusal('ERR_FILE_FORMAT', question));
    expect(await rowsOf(lines(...text), answer)).toEqual(expected);
  });

  it('takes a declared structure, and complex values named by the header', async () => {
    expect((await rowsOf(lines('1,0,5'), { structure: 'skew' })).flat()).toEqual([0, -5, 5, 0]);
    expect(await rowsOf(lines('i,j,imag,real', '0,0,2,1'))).toEqual([[1, 2]]);
  });

  it.each<[string[], RegExp, ReadOptions?]>([
    [['0,0,abc', '1,1,2'], /line 1: .*'abc'/],
    [['0,0,1', '1,1,'], /line 2: expected 3 fields/],
    [['0,0,1', '1,,2'], /line 2: expected a column index/],
    [['0,0,1', '', '# note', '5,1,2'], /line 4: row index 5 is outside 0 to 1/, { rows: 2 }],
    [['Dear reader,', 'this is prose.'], /no line of numbers/],
    [[], /empty/],
  ])('refuses %j', async (text, cause, options = {}) => {
    await expect(readMatrix(lines(...text), options)).rejects.toMatchObject(
      refusal('ERR_FILE_FORMAT', cause),
    );
  });
});

describe('vectors', () => {
  it.each([
    [['1.5', '-2', '3']],
    [['load', '1,5', '-2,0', '3,0']],
    [['1,5', '-2', '3']],
    [['1.5, -2, 3']],
    [['1,5;-2;3']],
    [[',0', '0,1.5', '1,-2', '2,3']],
  ])('reads %j', async (text) => {
    expect([...(await readVector(lines(...text)))]).toEqual([1.5, -2, 3]);
  });

  it('reads one for each column', async () => {
    expect((await readVectors(sample('vectors.csv'))).columns).toEqual([
      Float64Array.of(1.5, -0.25, 3),
      Float64Array.of(2, 1000, 4),
    ]);
    expect([...(await readVector(lines('re im', '1 2', '3 4')))]).toEqual([1, 2, 3, 4]);
  });

  it.each(['n/a,2', 'about 1.5,2', ',2'])('takes %s for no heading', async (first) => {
    await expect(readVectors(lines('a,b', first, '3.5,4'))).rejects.toThrow(/line 2: /);
  });

  it("passes over a data frame's numbered rows and columns", async () => {
    const { columns } = await readVectors(lines(',0,1', '0,1.5,2', '1,3,4'));
    expect(columns).toEqual([Float64Array.of(1.5, 3), Float64Array.of(2, 4)]);
  });

  it('asks whether a comma parts two numbers', async () => {
    const file = lines('1,5', '2,5');
    await expect(readVector(file)).rejects.toThrow(/line 1: .*option decimal/);
    expect([...(await readVector(file, { decimal: ',' }))]).toEqual([1.5, 2.5]);
    expect((await readVectors(file, { decimal: '.' })).columns).toHaveLength(2);
  });

  it.each(['#N/A', 'n/a', 'NaN', '1.5x', '5%'])(
    'skips no %s, even on the first line',
    async (cell) => {
      await expect(readVector(lines(cell, '1', '2'))).rejects.toThrow(/line 1: /);
      await expect(readVector(lines('1', cell, '2'))).rejects.toThrow(/line 2: /);
    },
  );
});
