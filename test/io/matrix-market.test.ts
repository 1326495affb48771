import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { readMatrix, readVector, readVectors } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { general, lines, market, refusal, rowsOf, sample } from './support.js';

const clean = readFileSync(sample('general.mtx'), 'utf8');

describe('every field and symmetry', () => {
  // prettier-ignore
  it.each<[string, string[], number[][]]>([
    ['coordinate real skew-symmetric', ['2 2 1', '2 1 5'], [[0, -5], [5, 0]]],
    ['coordinate real skew-symmetric', ['2 2 1', '1 2 5'], [[0, 5], [-5, 0]]],
    ['coordinate real skew-symmetric', ['2 2 3', '1 1 0', '2 1 5', '2 2 -0.0'], [[0, -5], [5, 0]]],
    ['coordinate real symmetric', ['2 2 3', '1 1 1', '1 2 7', '2 1 0'], [[1, 7], [7, 0]]],
    ['coordinate integer general', ['2 3 3', '1 3 2', '2 1 4', '1 3 5'], [[0, 0, 7], [4, 0, 0]]],
    ['coordinate pattern symmetric', ['2 2 2', '1 1', '2 1'], [[1, 1], [1, 0]]],
    ['coordinate complex symmetric', ['2 2 1', '2 1 1 2'], [[0, 0, 1, 2], [1, 2, 0, 0]]],
    ['coordinate complex hermitian', ['2 2 1', '1 2 1 2'], [[0, 0, 1, 2], [1, -2, 0, 0]]],
    ['coordinate complex skew-symmetric', ['2 2 1', '2 1 1 2'], [[0, 0, -1, -2], [1, 2, 0, 0]]],
    ['coordinate real general', ['2 1 0'], [[0], [0]]],
    ['array real general', ['2 3', '1', '2', '3', '4', '5', '6'], [[1, 3, 5], [2, 4, 6]]],
    ['array integer symmetric', ['2 2', '1', '2', '3'], [[1, 2], [2, 3]]],
    ['array real skew-symmetric', ['2 2', '-1'], [[0, 1], [-1, 0]]],
    ['array real skew-symmetric', ['2 2', '0', '-1', '0'], [[0, 1], [-1, 0]]],
    ['array complex hermitian', ['2 2', '2 0', '1 -1', '3 0'], [[2, 0, 1, 1], [1, -1, 3, 0]]],
  ])('%s: %j', async (words, text, expected) => {
    expect(await rowsOf(market(words, ...text))).toEqual(expected);
  });

  it('reads vectors, and several right-hand sides', async () => {
    const expected = Float64Array.of(0, 5, 0);
    expect(await readVector(market('coordinate real general', '3 1 1', '2 1 5'))).toEqual(expected);
    expect(await readVector(market('array real general', '1 3', '0 5 0'))).toEqual(expected);
    const vector = lines('%%MatrixMarket vector coordinate real general', '3 2', '2 1', '2 4');
    expect(await readVector(vector)).toEqual(expected);
    expect(await readVectors(sample('hermitian.mtx'))).toEqual({
      rows: 2,
      field: 'complex',
      columns: [Float64Array.of(2, 0, 1, -1.5), Float64Array.of(1, 1.5, 3, 0)],
    });
    await expect(readVector(sample('general.mtx'))).rejects.toMatchObject(
      refusal('ERR_SIZE_MISMATCH', /3 columns.*readVectors/),
    );
  });

  it('takes new values in the order of toCsr', async () => {
    const A = await readMatrix(sample('skew.mtx'));
    expect([...A.withValues([1, 2, 3, 4]).toCsr().values]).toEqual([1, 2, 3, 4]);
  });
});

describe('files as people save them', () => {
  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  it.each<[string, Buffer | string]>([
    ['a byte-order mark', `\ufeff${clean}`],
    ['UTF-16', utf16(`\ufeff${clean}`)],
    ['big-endian UTF-16', utf16(`\ufeff${clean}`).swap16()],
    ['UTF-16 without a mark', utf16(clean)],
    ['Latin-1 in a comment', Buffer.from(clean.replace('small', 'größe\x85'), 'latin1')],
    ['CR LF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['CR CR LF', clean.replaceAll('\n', '\r\r\n')],
    ['no last line end', clean.trimEnd()],
    ['Ctrl-Z', `${clean}\x1a`],
    ['tabs', clean.replaceAll(' ', '\t')],
    ['no-break spaces and minus signs', clean.replaceAll(' ', '\u00a0').replaceAll('-', '−')],
    ['padding', `  ${clean.replaceAll(' ', '   ').replaceAll('\n', ' \n\n  ')}`],
    ['upper case', clean.toUpperCase()],
    ['comments among the entries', clean.replace('\n2 2 3', ' % note\n% more\n2 2 3')],
    ['a title', `Exported matrix\n${clean}`],
    ['decimal commas', clean.replaceAll('.', ',')],
    ['indices as reals', clean.replace('3 2 0.25', '3.0000000e+00 2. +.25')],
    [
      'Fortran numbers',
      clean
        .replace('12', '12.')
        .replace('-280', '-2.8E2')
        .replace('4.5', '0.45D+01')
        .replace('0.25', '2.5-001'),
    ],
  ])('%s', async (_, text) => {
    expect(await rowsOf(Buffer.from(text))).toEqual(general);
  });

  it('rounds every decimal as JavaScript does, on the quick path and the general one', async () => {
    const digits = (most: number) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
    const decimal = fc
      .tuple(digits(20), digits(30), fc.integer({ min: -345, max: 285 }))
      .map(([whole, fraction, exponent]) => `${whole}.${fraction}e${exponent}`);
    const short = fc
      .tuple(digits(7), digits(8))
      .map(([whole, fraction]) => `-${whole}.${fraction}`);
    const justPastHalfway = `9007199254740993.${'0'.repeat(900)}1e0`;
    const texts = [
      ...fc.sample(fc.oneof(decimal, short), { seed: 1, numRuns: 2000 }),
      justPastHalfway,
      '2.5e-324',
    ];
    for (const letter of ['e', 'D']) {
      const spelled = texts.map((text) => text.replace('e', letter));
      const file = market('array real general', `${texts.length} 1`, ...spelled);
      expect(await readVector(file)).toEqual(Float64Array.from(texts, Number));
    }
  });
});

describe('both triangles under a symmetric banner', () => {
  const file = market('coordinate real symmetric', '2 2 2', '2 1 3', '1 2 3');

  it('names the option that settles it', async () => {
    await expect(readMatrix(file)).rejects.toMatchObject(
      refusal('ERR_FILE_FORMAT', /line 4.*bothTriangles/),
    );
    expect((await rowsOf(file, { bothTriangles: 'keep' })).flat()).toEqual([0, 3, 3, 0]);
    expect((await rowsOf(file, { bothTriangles: 'mirror' })).flat()).toEqual([0, 6, 6, 0]);
  });

  it('checks a whole matrix against its banner', async () => {
    const unequal = market('coordinate real symmetric', '2 2 2', '2 1 3', '1 2 4');
    await expect(
      readMatrix(unequal, { bothTriangles: 'keep', name: 'A.mtx' }),
    ).rejects.toMatchObject(refusal('ERR_STRUCTURE', /^A\.mtx: .*symmetric/));
  });
});

describe('errors name the file, the line and the cause', () => {
  const real = 'coordinate real general';
  it.each<[string, string[], RegExp]>([
    [real, ['9 9 50000', '1 1 1'], /line 2: .*promises 50000 entries.* has 1\./],
    [real, ['9 9 1', '1 1 1', '2 2 1'], /promises 1 entries.* has 2\./],
    [real, ['9 9 9000000000000', '1 1 1'], /promises 9000000000000/],
    ['array real general', ['2000000000 2000000000', '1'], /promises 4000000000000000000 values/],
    [real, ['3000000000 2 0'], /line 2: .*limit/],
    [real, ['2 2 1', '% note', '3 1 1'], /line 4: row index 3 is outside 1 to 2/],
    [real, ['2 2 1', '1 0 1'], /column index 0.*indexBase/],
    [real, ['2 2 1', '1.5 1 1'], /expected a row index, but found '1.5'/],
    [real, ['2 2 1', '1 1 abc'], /line 3: expected a number, but found 'abc'/],
    [real, ['2 2 2', '1 1 0.5', '1 1 1.5x'], /line 4: .*'1.5x'/],
    [real, ['2 2 2', '1 1 0.5', '1 1 nan'], /'nan' is not a finite/],
    [real, ['2 2 1', '1 1 1e999'], /'1e999' is not a finite/],
    [real, ['2 2 1', '1 1 1 2'], /'row column value'/],
    [real, ['2 2 1', '1 1 1,234'], /line 3: .*decimal/],
    [real, ['2 2'], /'rows columns entries'/],
    [real, [], /ends before/],
    ['array real general', ['2 2', '1 2', '3 4'], /line 3: expected one value/],
    ['coordinate real wonky', ['1 1 0'], /line 1: .*'wonky'/],
    ['coordinate real symmetric', ['2 3 0'], /square/],
    ['coordinate real skew-symmetric', ['2 2 1', '2 2 1'], /line 3: the diagonal .* zero/],
    ['coordinate complex hermitian', ['2 2 1', '2 2 1 1'], /line 3: the diagonal .* real/],
  ])('%s: %j', async (words, text, cause) => {
    const reading = readMatrix(market(words, ...text), { name: 'A.mtx' });
    await expect(reading).rejects.toMatchObject(refusal('ERR_FILE_FORMAT', cause));
    await expect(reading).rejects.toThrow(/^A\.mtx, line \d+: /);
  });
});

it('takes the structure of a general file from the option', async () => {
  const file = (symmetry: string, ...entries: string[]) =>
    market(`coordinate real ${symmetry}`, `2 2 ${entries.length}`, ...entries);
  const skew = { structure: 'skew' } as const;
  expect((await rowsOf(file('general', '2 1 5'), skew)).flat()).toEqual([0, -5, 5, 0]);
  expect((await rowsOf(file('general', '2 1 5', '1 2 -5'), skew)).flat()).toEqual([0, -5, 5, 0]);
  await expect(rowsOf(file('general', '2 1 5', '1 2 5'), skew)).rejects.toMatchObject({
    code: 'ERR_STRUCTURE',
  });
  await expect(rowsOf(file('symmetric', '2 1 5'), skew)).rejects.toThrow(/declares a symmetric/);
  expect((await rowsOf(file('symmetric', '2 1 5'), { structure: 'hermitian' })).flat()).toEqual([
    0, 5, 5, 0,
  ]);
});
