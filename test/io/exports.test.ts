// The text that Octave and Abaqus write.
import { readFileSync } from 'node:fs';
import { readMatrix, type ReadOptions, readVector } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { lines, refusal, rowsOf, sample } from './support.js';

describe('Octave', () => {
  const saved = (type: string, ...rest: string[]) => lines('# name: A', `# type: ${type}`, ...rest);
  const size = ['# rows: 2', '# columns: 2'];

  it('keeps an empty last row and column, and finds each variable', async () => {
    const expected = [
      [4.5, 0, 0],
      [-1, 0, 0],
      [0, 0, 0],
    ];
    expect(await rowsOf(sample('octave.txt'))).toEqual(expected);
    expect([...(await readVector(sample('octave.txt')))]).toEqual([1.5, -2.25, 3]);
    const bare = lines('# rows: 3', '# columns: 3', '1 1 4.5', '2 1 -1');
    expect(await rowsOf(bare, { indexBase: 1 })).toEqual(expected);
  });

  it.each<[string, string[], number[]]>([
    ['matrix', [...size, ' 1 2', ' 3 4'], [1, 2, 3, 4]],
    ['int32 matrix', ['# ndims: 2', ' 2 2', '1', '2', '3', '4'], [1, 3, 2, 4]],
    ['diagonal matrix', [...size, '5', '6'], [5, 0, 0, 6]],
    ['sparse complex matrix', ['# nnz: 1', ...size, '1 2 (3,-4)'], [0, 0, 3, -4, 0, 0, 0, 0]],
  ])('reads the type %s', async (type, text, expected) => {
    expect((await rowsOf(saved(type, ...text))).flat()).toEqual(expected);
  });

  it.each<[string[], RegExp]>([
    [['# nnz: 2', ...size, '1 1 5'], /line 1: the header promises 2 entries, but the file has 1/],
    [[...size, '3 1 5'], /outside the size of 2 by 2/],
    [[...size, '1 5'], /line 5: expected an entry/],
    [[...size, '1 1 NaN'], /not a finite/],
  ])('refuses %j', async (text, message) => {
    await expect(readMatrix(saved('sparse matrix', ...text))).rejects.toMatchObject(
      refusal('ERR_FILE_FORMAT', message),
    );
  });
});

describe('Abaqus', () => {
  const text = readFileSync(sample('abaqus.mtx'), 'utf8');

  it.each([
    ['commas', text],
    ['spaces', text.replaceAll(',', ' ')],
    ['keywords', `** Stiffness\n*MATRIX INPUT, NAME=K\n${text}** The end\n`],
    ['an internal node', text.replaceAll('3,1', '-1,1')],
  ])('mirrors a triangle given with %s', async (_, file) => {
    expect(await rowsOf(Buffer.from(file))).toEqual([
      [4, -1, 0],
      [-1, 5, 0.25],
      [0, 0.25, 6],
    ]);
  });

  it('keeps both triangles as they are', async () => {
    expect(await rowsOf(Buffer.from(`${text}1,1, 3,1, 7.0`))).toEqual([
      [4, 0, 7],
      [-1, 5, 0],
      [0, 0.25, 6],
    ]);
  });

  it('numbers the unknowns by node on request', async () => {
    const rows = await rowsOf(sample('abaqus.mtx'), { dofsPerNode: 2 });
    expect(rows.map((row, i) => row[i])).toEqual([4, 5, 0, 0, 6, 0]);
  });

  it.each<[string, ReadOptions, RegExp]>([
    ['1 2 3 4 5\n2 1 4 3 5\n', {}, /layout to 'abaqus'.*'dense'/],
    ['1.5 2 3 4 5\n', {}, /line 1: expected a node.*'dense'/],
    [`${text}1,1,1\n`, {}, /line 6: expected an entry/],
    [text, { dofsPerNode: 1 }, /line 2: .*dofsPerNode/],
  ])('refuses %j with %j', async (file, options, message) => {
    await expect(readMatrix(Buffer.from(file), options)).rejects.toMatchObject(
      refusal('ERR_FILE_FORMAT', message),
    );
  });
});
