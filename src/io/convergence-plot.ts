import { invalidArgument } from '../core/errors.js';
import { toFloat64 } from '../core/input.js';
import { checkOptions } from '../core/options.js';
import {
  colours,
  element,
  faintInk,
  gridInk,
  picture,
  powerOfTen,
  rounded,
  shortened,
  text,
  ticksUpTo,
  titleRule,
  withCommas,
} from './svg.js';

/** A result of a solve with `history: true`, or any other list of residuals. */
export interface ConvergenceSeries {
  history?: ArrayLike<number> | undefined;
  /** Default: the method and its preconditioner. */
  label?: string;
  method?: string;
  preconditioner?: string;
}

export interface ConvergencePlotOptions {
  title?: string;
  /** Drawn as a dashed line. */
  tolerance?: number;
}

const dashes = ['none', '7 3', '2 3'];
const area = { left: 72, top: 44, width: 520, height: 330 };
const legendStep = 22;
const longestLabel = 36;

/** An SVG picture of relative residuals against steps, on a logarithmic scale. */
export function plotConvergence(
  series: ConvergenceSeries | readonly ConvergenceSeries[],
  options: ConvergencePlotOptions = {},
): string {
  checkOptions(options, 'plotConvergence', {
    title: titleRule,
    tolerance: { type: 'number', min: 0, about: 'drawn as a dashed line' },
  });
  const { title = 'Convergence', tolerance = 0 } = options;
  const curves = Array.from([series].flat(), curveOf);
  if (curves.length === 0) throw invalidArgument('series', series, 'at least one result');

  const lastStep = Math.max(1, ...curves.map(({ history }) => history.length - 1));
  const decades = decadesOf([...curves.map(({ history }) => history), Float64Array.of(tolerance)]);
  const { left, top, width, height } = area;
  const [right, bottom] = [left + width, top + height];
  const x = (step: number): number => left + (width * step) / lastStep;
  // A residual of zero is drawn on the bottom edge.
  const y = (exponent: number): number =>
    top + height * Math.min(1, (decades.high - exponent) / (decades.high - decades.low));

  const parts: string[] = [];
  for (let exponent = decades.low; exponent <= decades.high; exponent += decades.step) {
    const level = y(exponent);
    parts.push(
      element('line', { x1: left, x2: right, y1: level, y2: level, stroke: gridInk }),
      powerOfTen(exponent, { x: left - 8, y: level + 4, 'text-anchor': 'end', fill: faintInk }),
    );
  }
  const centred = { 'text-anchor': 'middle' };
  for (const step of ticksUpTo(lastStep, 7)) {
    parts.push(
      element('line', { x1: x(step), x2: x(step), y1: top, y2: bottom, stroke: gridInk }),
      text(withCommas(step), { x: x(step), y: bottom + 18, ...centred, fill: faintInk }),
    );
  }
  parts.push(
    element('rect', { x: left, y: top, width, height, fill: 'none', stroke: faintInk }),
    text('Iterations', { x: left + width / 2, y: bottom + 40, ...centred }),
    text('Relative residual', {
      transform: `translate(20 ${top + height / 2}) rotate(-90)`,
      ...centred,
    }),
  );

  const legend = (
    label: string,
    position: number,
    stroke: Record<string, string | number>,
  ): string[] => {
    const level = top + 10 + position * legendStep;
    return [
      element('line', { x1: right + 16, x2: right + 42, y1: level, y2: level, ...stroke }),
      text(label, { x: right + 50, y: level + 4 }),
    ];
  };
  for (const [k, { label, history }] of curves.entries()) {
    const stroke = {
      stroke: colours[k % colours.length],
      'stroke-width': 2,
      'stroke-dasharray': dashes[Math.floor(k / colours.length) % dashes.length],
    };
    const points = visibleSteps(history, x).map(
      (step) => [rounded(x(step)), rounded(y(Math.log10(history[step])))] as const,
    );
    const path = { points: points.join(' '), fill: 'none', 'stroke-linejoin': 'round' };
    parts.push(element('polyline', { ...path, ...stroke }), ...legend(label, k, stroke));
    const end = points.at(-1);
    if (end) parts.push(element('circle', { cx: end[0], cy: end[1], r: 3, fill: stroke.stroke }));
  }
  if (tolerance > 0) {
    const stroke = { stroke: faintInk, 'stroke-dasharray': '4 4' };
    const level = y(Math.log10(tolerance));
    parts.push(
      element('line', { x1: left, x2: right, y1: level, y2: level, ...stroke }),
      ...legend('tolerance', curves.length, stroke),
    );
  }

  const labelLength = Math.max('tolerance'.length, ...curves.map(({ label }) => label.length));
  const frame = {
    left,
    width: right + 62 + 7.5 * labelLength,
    height: Math.max(bottom + 56, top + (curves.length + 2) * legendStep),
  };
  return picture(frame, title, parts);
}

function curveOf(given: unknown, k: number): { label: string; history: Float64Array } {
  const { history, label, method, preconditioner = 'none' } = (given ?? {}) as ConvergenceSeries;
  if (history === undefined) {
    throw invalidArgument(`series[${k}].history`, history, 'residuals: solve with history: true');
  }
  const own = preconditioner === 'none' ? method : `${method} + ${preconditioner}`;
  const name: unknown = label ?? own ?? `series ${k + 1}`;
  if (typeof name !== 'string') throw invalidArgument(`series[${k}].label`, name, 'a string');
  return {
    label: shortened(name, longestLabel),
    history: toFloat64(history, `series[${k}].history`),
  };
}

/** Exponents of ten that enclose 1 and every positive value, in at most a dozen steps. */
function decadesOf(lists: Float64Array[]): { low: number; high: number; step: number } {
  let [least, most] = [0.1, 1];
  for (const list of lists) {
    for (const value of list) {
      if (!(value > 0 && value < Infinity)) continue;
      least = Math.min(least, value);
      most = Math.max(most, value);
    }
  }
  // A start that exceeds 1 by rounding alone should not add a decade.
  const [low, high] = [Math.log10(least) + 1e-6, Math.log10(most) - 1e-6];
  const step = ticksUpTo(Math.max(high - low, 1), 10)[1];
  return { low: Math.floor(low / step) * step, high: Math.ceil(high / step) * step, step };
}

/** The steps worth drawing: the first, the last, and the lowest and highest in each pixel column. */
function visibleSteps(history: Float64Array, x: (step: number) => number): number[] {
  const columns = new Map<number, { lowest: number; highest: number }>();
  const ends: number[] = [];
  for (const [step, value] of history.entries()) {
    if (!(value >= 0 && value < Infinity)) continue;
    ends[Math.min(ends.length, 1)] = step;
    const pixel = Math.floor(x(step));
    const column = columns.get(pixel) ?? { lowest: step, highest: step };
    if (value < history[column.lowest]) column.lowest = step;
    if (value > history[column.highest]) column.highest = step;
    columns.set(pixel, column);
  }
  const extremes = [...columns.values()].flatMap(({ lowest, highest }) => [lowest, highest]);
  return [...new Set([...ends, ...extremes])].sort((a, b) => a - b);
}
