import { checkFinite, toFloat64 } from '../core/input.js';
import { invalidArgument } from '../core/errors.js';
import { fieldRule } from '../core/linear-map.js';
import { checkOption, checkOptions } from '../core/options.js';
import { type Complex, type Field, im, re, readScalar, widthOf } from '../core/scalar.js';
import { colours, element, faintInk, gridInk, picture, text, ticksUpTo, titleRule } from './svg.js';

/** A result of `eigenpairs`, or any other list of values. */
export interface Spectrum {
  values: ArrayLike<number>;
  /** 'complex' marks interleaved values. */
  field?: Field;
}

export interface SpectrumPlotOptions {
  title?: string;
  /** Marked with a cross, or for real values with a dashed line. */
  near?: number | Complex;
}

interface Axis {
  ticks: { at: number; label: string }[];
  /** From 0 at the low end to 1 at the high one. */
  share: (value: number) => number;
}

const area = { left: 104, top: 44, width: 520, height: 330 };
/** Values that agree to this share of their size are drawn as one, with their number. */
const coincident = 1e-8;

/** An SVG picture of eigenvalues: real ones against their position, others in the complex plane. */
export function plotSpectrum(spectrum: Spectrum, options: SpectrumPlotOptions = {}): string {
  checkOptions(options, 'plotSpectrum', {
    title: titleRule,
    near: { type: 'scalar', about: 'a point to mark' },
  });
  const { title = 'Eigenvalues', near } = options;
  const values = valuesOf(spectrum);
  const marked = near === undefined ? values : [...values, { re: re(near), im: im(near) }];
  const isPlane = marked.some((value) => value.im !== 0);
  const size = marked.reduce(
    (most, value) => Math.max(most, Math.abs(value.re), Math.abs(value.im)),
    0,
  );
  const across = isPlane ? axisOf(marked.map(re), size) : positionsUpTo(values.length);
  const up = axisOf(marked.map(isPlane ? im : re), size);
  const { left, top, width, height } = area;
  const [right, bottom] = [left + width, top + height];
  const x = (value: number): number => left + width * across.share(value);
  const y = (value: number): number => bottom - height * up.share(value);

  const centred = { 'text-anchor': 'middle' };
  const parts = [
    ...up.ticks.flatMap(({ at, label }) => [
      element('line', { x1: left, x2: right, y1: y(at), y2: y(at), stroke: gridInk }),
      text(label, { x: left - 8, y: y(at) + 4, 'text-anchor': 'end', fill: faintInk }),
    ]),
    ...across.ticks.flatMap(({ at, label }) => [
      element('line', { x1: x(at), x2: x(at), y1: top, y2: bottom, stroke: gridInk }),
      text(label, { x: x(at), y: bottom + 18, ...centred, fill: faintInk }),
    ]),
    element('rect', { x: left, y: top, width, height, fill: 'none', stroke: faintInk }),
    text(isPlane ? 'Real part' : 'Position', { x: left + width / 2, y: bottom + 40, ...centred }),
    text(isPlane ? 'Imaginary part' : 'Eigenvalue', {
      transform: `translate(20 ${top + height / 2}) rotate(-90)`,
      ...centred,
    }),
  ];
  if (near !== undefined) {
    const d = isPlane
      ? `M${(x(re(near)) - 5).toFixed(1)} ${(y(im(near)) - 5).toFixed(1)}l10 10m0-10l-10 10`
      : `M${left} ${y(re(near)).toFixed(1)}h${width}`;
    parts.push(
      element('path', {
        d,
        stroke: colours[1],
        'stroke-width': 2,
        'stroke-dasharray': isPlane ? 'none' : '4 4',
      }),
    );
  }
  const points = isPlane ? withCopies(values) : values.map((value) => ({ value, copies: 1 }));
  for (const [k, { value, copies }] of points.entries()) {
    const [cx, cy] = isPlane ? [x(value.re), y(value.im)] : [x(k + 1), y(value.re)];
    parts.push(element('circle', { cx, cy, r: 3.5, fill: colours[0] }));
    const label = { x: cx, y: cy - 7, 'font-size': 10, ...centred };
    if (copies > 1) parts.push(text(`×${copies}`, label));
  }
  return picture({ left, width: right + 40, height: bottom + 56 }, title, parts);
}

function valuesOf(spectrum: Spectrum): Complex[] {
  checkOption('spectrum', spectrum, { type: 'object' });
  const { field = 'real' } = spectrum;
  checkOption('spectrum.field', field, fieldRule);
  const numbers = toFloat64(spectrum.values, 'spectrum.values');
  checkFinite(numbers, 'spectrum.values');
  if (numbers.length % widthOf(field) !== 0) {
    throw invalidArgument('spectrum.values', spectrum.values, '(re, im) pairs');
  }
  return Array.from({ length: numbers.length / widthOf(field) }, (_, k) => {
    const value = readScalar(numbers, k, field);
    return { re: re(value), im: im(value) };
  });
}

function withCopies(values: Complex[]): { value: Complex; copies: number }[] {
  const points: { value: Complex; copies: number }[] = [];
  for (const value of values) {
    const reach = coincident * Math.hypot(value.re, value.im);
    const same = points.find(
      (point) => Math.hypot(point.value.re - value.re, point.value.im - value.im) <= reach,
    );
    if (same) same.copies++;
    else points.push({ value, copies: 1 });
  }
  return points;
}

function positionsUpTo(count: number): Axis {
  const ticks = ticksUpTo(count, 10)
    .slice(1)
    .map((at) => ({ at, label: `${at}` }));
  return { ticks, share: (position) => position / (count + 1) };
}

/** Round ticks around the values. Differences that are tiny beside `size` are not magnified. */
function axisOf(values: number[], size: number): Axis {
  const least = values.reduce((a, b) => Math.min(a, b), values.at(0) ?? 0);
  const most = values.reduce((a, b) => Math.max(a, b), least);
  const spread = most / 2 - least / 2;
  const half = Math.max(1e-300, spread > 1e-5 * size ? spread : size || 1);
  const middle = least / 2 + most / 2;
  const share = (value: number): number => 0.5 + (0.45 * (value - middle)) / half;
  const unit = 10 ** Math.floor(Math.log10(half / 3));
  const step = unit * ticksUpTo((2 * half) / unit, 6)[1];
  const first = Math.round(middle / step) - 5;
  const ticks = Array.from({ length: 11 }, (_, k) => Number(((first + k) * step).toPrecision(8)))
    .filter((at) => share(at) >= 0 && share(at) <= 1)
    .map((at) => ({ at, label: labelOf(at, step) }));
  return { ticks, share };
}

function labelOf(value: number, step: number): string {
  const isPlain =
    value === 0 || (step >= 1e-4 && step < 1e6) || Math.abs(Math.log10(Math.abs(value))) < 2;
  return (isPlain ? `${value}` : value.toExponential()).replace('+', '').replaceAll('-', '−');
}
