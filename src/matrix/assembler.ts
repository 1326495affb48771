// Sums of element matrices. Where each entry lands is found once, so that assembling is one pass.
import { types } from 'node:util';
import { describe, invalidArgument, SkewsolveError } from '../core/errors.js';
import { checkedVector, outputVector, toFloat64, type VectorInput } from '../core/input.js';
import { fieldRule } from '../core/linear-map.js';
import { sizeRule } from '../core/operator.js';
import { checkOption, checkOptions, type OptionSchema } from '../core/options.js';
import { Resource } from '../core/resource.js';
import type { AnyFloat64Array } from '../core/returned.js';
import { type Field, widthOf } from '../core/scalar.js';
import type { Handle } from '../native/addon.js';
import { indexKernels } from '../native/index-lists.js';
import { type ElementUnknowns, matrixKernels } from '../native/matrix.js';
import { runtime } from '../native/runtime.js';
import { vectorKernels } from '../native/vectors.js';
import type { MatrixOptions } from './input-forms.js';
import { SparseMatrix } from './sparse-matrix.js';

export interface Mesh {
  /** How many nodes there are. */
  nodes: number;
  /** The nodes of each element: a list for each, or with `nodesPerElement` one flat list. */
  elements: readonly VectorInput[] | VectorInput;
  nodesPerElement?: number;
  /** With d of them, node k has the unknowns d·k to d·k + d − 1. Default: 1. */
  unknownsPerNode?: number;
}

export interface AssemblerInput extends Mesh, Pick<MatrixOptions, 'field' | 'keepZeros'> {
  /** For a rectangular matrix: the same elements in the numbering of the columns. */
  columns?: Mesh;
}

/** One element's matrix, as its rows or row by row in one list; or its vector. */
export type ElementValues = VectorInput | readonly VectorInput[];

/**
 * The values of all elements: in one flat list, in a list with an item for each element, or from a
 * function that returns them or writes them into `out`, which arrives zeroed.
 */
export type ElementSource =
  VectorInput | readonly ElementValues[] | ((element: number, out: AnyFloat64Array) => unknown);

const meshSchema: OptionSchema<Mesh> = {
  nodes: { ...sizeRule, about: 'number of nodes' },
  elements: { type: 'object', about: 'the nodes of each element' },
  nodesPerElement: { ...sizeRule, min: 1, about: 'for a flat list of elements' },
  unknownsPerNode: { ...sizeRule, min: 1, about: 'unknowns of each node (1)' },
};

const matrixSchema: OptionSchema<Omit<AssemblerInput, keyof Mesh>> = {
  field: fieldRule,
  keepZeros: { type: 'boolean', about: 'keep the positions of zeros in the pattern' },
  columns: { type: 'object', about: 'the mesh of the columns' },
};

/** Adds up the matrices and vectors of a mesh's elements, as often as their values change. */
export class Assembler extends Resource {
  readonly rows: number;
  readonly cols: number;
  readonly field: Field;
  readonly elementCount: number;
  /** How many numbers the matrices of all elements hold together. */
  readonly valueCount: number;
  private readonly ofRows: ElementUnknowns;
  private readonly ofColumns: ElementUnknowns;
  private readonly order: Handle;

  constructor(input: AssemblerInput) {
    super();
    checkOptions(input, 'Assembler', meshSchema, matrixSchema);
    const { columns, field = 'real', keepZeros = false } = input;
    if (columns) checkOptions(columns, 'columns', meshSchema);
    this.ofRows = unknownsOf(input, '');
    this.ofColumns = columns ? unknownsOf(columns, 'columns.') : this.ofRows;
    this.elementCount = this.ofRows.start.length - 1;
    if (this.ofColumns.start.length !== this.ofRows.start.length) {
      const found = `columns.elements holds ${this.ofColumns.start.length - 1} elements`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', `${found}; expected ${this.elementCount}.`);
    }
    [this.rows, this.cols, this.field] = [this.ofRows.size, this.ofColumns.size, field];
    const { order, count } = matrixKernels.elementOrder(
      this.ofRows,
      this.ofColumns,
      field,
      keepZeros,
    );
    this.order = this.ownHandle(order);
    this.valueCount = count * widthOf(field);
  }

  /** The sum of the element matrices, as a new matrix. */
  matrix(source: ElementSource): SparseMatrix {
    const shapeOf = (e: number): Shape => [
      sizeOf(this.ofRows, e),
      sizeOf(this.ofColumns, e) * widthOf(this.field),
    ];
    return this.withValues(source, this.valueCount, shapeOf, (values) =>
      SparseMatrix.adopt(matrixKernels.withValues(this.order, values)),
    );
  }

  /** The sum of the element vectors, which have a value for each row of their element. */
  vector(source: ElementSource): AnyFloat64Array {
    const { ofRows, field } = this;
    const width = widthOf(field);
    const shapeOf = (e: number): Shape => [sizeOf(ofRows, e), width];
    return this.withValues(source, ofRows.unknowns.length * width, shapeOf, (values) => {
      const sum = outputVector(undefined, this.rows * width);
      indexKernels.scatterAdd(field, sum, ofRows.unknowns, values);
      return sum;
    });
  }

  /** Calls `use` with the values of all elements in one checked list. */
  private withValues<T>(
    source: ElementSource,
    count: number,
    shapeOf: (element: number) => Shape,
    use: (values: Float64Array) => T,
  ): T {
    this.assertLive();
    if (typeof source !== 'function' && !isNested(source)) {
      return use(checkedVector(source, 'values', count));
    }
    if (typeof source !== 'function' && source.length !== this.elementCount) {
      const message = `values holds ${source.length} elements; expected ${this.elementCount}.`;
      throw new SkewsolveError('ERR_SIZE_MISMATCH', message);
    }
    return this.workspace.lend(count, (values) => {
      values.fill(0);
      for (let e = 0, offset = 0; e < this.elementCount; e++) {
        const shape = shapeOf(e);
        const out = values.subarray(offset, (offset += shape[0] * shape[1]));
        const given = typeof source === 'function' ? source(e, out) : source[e];
        const isWritten = typeof source === 'function' && (given === out || !isObject(given));
        if (!isWritten) copyElement(given, out, shape, e);
      }
      const bad = vectorKernels.firstNonFinite(values);
      if (bad >= 0) throw this.notFinite(values, bad, shapeOf);
      return use(values);
    });
  }

  private notFinite(values: Float64Array, at: number, shapeOf: (e: number) => Shape): Error {
    let e = 0;
    for (let end = 0; (end += shapeOf(e)[0] * shapeOf(e)[1]) <= at;) e++;
    const message = `Element ${e} has the value ${values[at]}; expected finite numbers.`;
    return new SkewsolveError('ERR_NOT_FINITE', message);
  }

  /** @internal */
  override get typeName(): string {
    return 'Assembler';
  }

  /** @internal */
  protected override summary(): object {
    const { rows, cols, field, elementCount } = this;
    return { rows, cols, field, elementCount };
  }
}

/** The rows of one element's values, and the numbers in each. */
type Shape = readonly [rows: number, length: number];

const sizeOf = ({ start }: ElementUnknowns, e: number): number => start[e + 1] - start[e];
const isObject = (given: unknown): boolean => typeof given === 'object' && given !== null;
const isNested = (given: unknown): given is readonly unknown[] =>
  Array.isArray(given) && isObject(given[0]);

function copyElement(given: unknown, out: Float64Array, [rows, length]: Shape, e: number): void {
  const lines = isNested(given) ? given : [given];
  const each = lines === given ? length : out.length;
  const fits = (line: unknown): line is ArrayLike<unknown> =>
    (Array.isArray(line) || types.isTypedArray(line)) && line.length === each;
  if (lines.length * each !== out.length || !lines.every(fits)) {
    const expected = `${out.length} numbers, or ${rows} rows of ${length}`;
    throw new SkewsolveError(
      'ERR_SIZE_MISMATCH',
      `Element ${e} is ${describe(given)}; expected ${expected}.`,
    );
  }
  for (let i = 0, k = 0; i < lines.length; i++) {
    for (let j = 0; j < each; j++) {
      const entry = lines[i][j];
      if (typeof entry !== 'number')
        throw invalidArgument(`A value of element ${e}`, entry, 'a number');
      out[k++] = entry;
    }
  }
}

function unknownsOf(mesh: Mesh, prefix: string): ElementUnknowns {
  const { nodes, elements, nodesPerElement, unknownsPerNode: d = 1 } = mesh;
  const name = `${prefix}elements`;
  checkOption(`${prefix}nodes`, nodes, { ...sizeRule, max: Math.floor(sizeRule.max / d) });
  const [start, listed] = isNested(elements)
    ? joinedLists(elements, name)
    : evenLists(toFloat64(elements, name), nodesPerElement, name);
  const stray = listed.findIndex((node) => !(Number.isInteger(node) && node >= 0 && node < nodes));
  if (stray >= 0) {
    const e = start.findLastIndex((first) => first <= stray);
    const message = `Element ${e} of ${name} has the node ${listed[stray]}; expected a whole number that is at least 0 and less than ${nodes}.`;
    throw new SkewsolveError('ERR_BAD_INDEX', message);
  }
  if (listed.length * d > sizeRule.max) {
    throw new SkewsolveError('ERR_SIZE_LIMIT', `${name} has too many unknowns in all.`);
  }
  runtime.requireMemory(listed.length * d * Int32Array.BYTES_PER_ELEMENT, 'The assembler');
  const unknowns = new Int32Array(listed.length * d);
  for (let k = 0, next = 0; k < listed.length; k++) {
    for (let c = 0; c < d; c++) unknowns[next++] = d * listed[k] + c;
  }
  return { size: nodes * d, start: start.map((first) => first * d), unknowns };
}

/** Where each list begins, and all of them in a row. */
type Lists = [start: Int32Array, listed: Float64Array];

function joinedLists(lists: readonly unknown[], name: string): Lists {
  const start = new Int32Array(lists.length + 1);
  const listed: number[] = [];
  for (const [e, list] of lists.entries()) {
    if (!Array.isArray(list) && !types.isTypedArray(list)) {
      throw invalidArgument(`${name}[${e}]`, list, 'an array of nodes');
    }
    for (const node of list as Iterable<unknown>) {
      if (typeof node !== 'number')
        throw invalidArgument(`A node of ${name}[${e}]`, node, 'a number');
      listed.push(node);
    }
    start[e + 1] = listed.length;
  }
  return [start, Float64Array.from(listed)];
}

function evenLists(listed: Float64Array, length: number | undefined, name: string): Lists {
  if (listed.length === 0) return [new Int32Array(1), listed];
  if (length === undefined || listed.length % length !== 0) {
    const expected = `a divisor of ${listed.length}, the length of the flat list ${name}`;
    throw invalidArgument('nodesPerElement', length, expected);
  }
  return [new Int32Array(listed.length / length + 1).map((_, e) => e * length), listed];
}
