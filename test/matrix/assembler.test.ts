import { Assembler, factorize, solve } from 'skewsolve';
import { describe, expect, it } from 'vitest';
import { randomVector } from '../support/matrices.js';
import { relativeError, toDense } from '../support/reference.js';

const elements = [[4, 0, 2], [2, 1], [0, 1, 3, 4], [], [3, 3]];
const unknownsOf = (nodes: number[], d: number) =>
  nodes.flatMap((node) => Array.from({ length: d }, (_, c) => d * node + c));

describe('an assembler', () => {
  it.each([
    ['real', 1, 1],
    ['real', 3, 3],
    ['complex', 2, 2],
    ['real', 2, 1],
  ] as const)('adds up %s elements with %i and %i unknowns at a node', (field, d, ofColumns) => {
    const width = field === 'real' ? 1 : 2;
    const columns = d === ofColumns ? undefined : { nodes: 5, elements };
    using assembler = new Assembler({ nodes: 5, elements, unknownsPerNode: d, field, columns });
    for (const seed of [1, 50]) {
      const dense = Array.from({ length: 5 * d }, () =>
        Array<number>(5 * ofColumns * width).fill(0),
      );
      const load = new Float64Array(5 * d * width);
      const matrices = elements.map((nodes, e) =>
        unknownsOf(nodes, d).map((i, r) => {
          const places = unknownsOf(nodes, ofColumns * width);
          const row = [...randomVector(places.length, seed + 9 * e + r)];
          for (const [k, j] of places.entries()) dense[i][j] += row[k];
          for (let part = 0; part < width; part++) load[width * i + part] += row[part];
          return row;
        }),
      );
      const sources = [
        matrices,
        matrices.map((rows) => Float64Array.from(rows.flat())),
        matrices.flat(2),
        (e: number) => matrices[e],
        (e: number, out: Float64Array) =>
          matrices[e].flat().map((value, k) => (out[k] += value)).length,
      ];
      for (const source of sources) expect(toDense(assembler.matrix(source))).toEqual(dense);
      expect(assembler.valueCount).toBe(matrices.flat(2).length);
      expect(assembler.vector((e) => matrices[e].flatMap((row) => row.slice(0, width)))).toEqual(
        load,
      );
    }
  });

  it('solves −u″ = 1 exactly at the nodes, and again with a stiffer bar', () => {
    const pairs = Int32Array.of(0, 1, 1, 2, 2, 3, 3, 4);
    using assembler = new Assembler({ nodes: 5, elements: pairs, nodesPerElement: 2 });
    const f = assembler.vector(() => [1 / 8, 1 / 8]);
    for (const k of [1, 10]) {
      using K = assembler.matrix(() => [4, -4, -4, 4].map((entry) => k * entry));
      expect(K.structure).toBe('symmetric');
      const exact = [0, 1, 2, 3, 4].map((i) => (i * (4 - i)) / 32 / k);
      expect(relativeError(solve(K, f, { fixed: { indices: [0, 4] } }).x, exact)).toBeLessThan(
        1e-14,
      );
    }
  });

  it('keeps zeros on request, and its matrices outlive it', () => {
    const assembler = new Assembler({ nodes: 2, elements: [[1, 0]], keepZeros: true });
    const A = assembler.matrix([1, 0, 0, 2]);
    assembler.dispose();
    expect([...A.toCsr().values]).toEqual([2, 0, 0, 1]);
    expect(relativeError(factorize(A).refactor([2, 1, 1, 3]).solve([4, 3]).x, [1, 1])).toBeLessThan(
      1e-15,
    );
    expect(() => assembler.matrix([1, 0, 0, 2])).toThrow('This Assembler has been disposed of.');
    expect(new Assembler({ nodes: 3, elements: [] }).matrix([]).nnz).toBe(0);
  });

  it.each<[object, string, RegExp]>([
    [{ nodes: undefined }, 'ERR_INVALID_ARGUMENT', /nodes is undefined/],
    [{ elements: [[0], [1, 5]] }, 'ERR_BAD_INDEX', /Element 1 of elements has the node 5/],
    [{ elements: [[0], 1] }, 'ERR_INVALID_ARGUMENT', /elements\[1\] is 1/],
    [{ elements: [['0']] }, 'ERR_INVALID_ARGUMENT', /A node of elements\[0\]/],
    [{ elements: [0, 1, 2] }, 'ERR_INVALID_ARGUMENT', /nodesPerElement is undefined/],
    [{ elements: [0, 1, 2], nodesPerElement: 2 }, 'ERR_INVALID_ARGUMENT', /a divisor of 3/],
    [{ columns: { nodes: 1, elements: [[0]] } }, 'ERR_SIZE_MISMATCH', /holds 1 elements/],
    [{ nodes: 1e5, elements: [Array(1e5).fill(0)] }, 'ERR_SIZE_LIMIT', /entries/],
    [{ unknownPerNode: 2 }, 'ERR_UNKNOWN_OPTION', /unknownsPerNode/],
  ])('refuses bad input %#', (change, code, message) => {
    const call = () => new Assembler({ nodes: 5, elements, ...change });
    expect(call).toThrow(message);
    expect(call).toThrow(expect.objectContaining({ code }));
  });

  it.each<[unknown, RegExp]>([
    [[1, 2, 3], /values has length 3; expected 5/],
    [[[1]], /values holds 1 elements; expected 2/],
    [[[1], [1, 2, 3]], /Element 1 is .* expected 4 numbers, or 2 rows of 2/],
    [[[1], [[1, 2], [3]]], /Element 1 is/],
    [[[1], [1, 2, null, 4]], /A value of element 1 is null/],
    [(e: number, out: Float64Array) => out.fill(1 / (1 - e)), /Element 1 has the value Infinity/],
    [() => Promise.resolve([1]), /Element 0 is Promise/],
  ])('refuses bad values %#', (source, message) => {
    const assembler = new Assembler({ nodes: 2, elements: [[0], [0, 1]] });
    expect(() => assembler.matrix(source as number[])).toThrow(message);
  });
});
