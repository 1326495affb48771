// Bars that run from a ratio of 1, on a logarithmic axis, so that a loss is as plain as a win.
import { colours, element, faintInk, gridInk, ink, picture, text } from '#internal/io/svg.js';

const frame = { width: 720, left: 16 };
const [top, rowHeight, barsLeft, barsRight] = [44, 22, 140, 660];

export function ratioPlot(title: string, bars: { name: string; ratio: number }[]): string {
  const logs = bars.map(({ ratio }) => Math.log2(ratio));
  const [least, most] = [Math.floor(Math.min(0, ...logs)), Math.ceil(Math.max(1, ...logs))];
  const xOf = (log: number): number =>
    barsLeft + ((barsRight - barsLeft) * (log - least)) / (most - least);
  const bottom = top + rowHeight * bars.length;

  const axis = Array.from({ length: most - least + 1 }, (_, k) => least + k).flatMap((log) => {
    const x = xOf(log);
    return [
      element('line', { x1: x, x2: x, y1: top, y2: bottom, stroke: log === 0 ? ink : gridInk }),
      text(`${2 ** log}×`, { x, y: bottom + 18, 'text-anchor': 'middle', fill: faintInk }),
    ];
  });
  const rows = bars.flatMap(({ name, ratio }, k) => {
    const [from, to] = [xOf(Math.min(0, logs[k])), xOf(Math.max(0, logs[k]))];
    const y = top + k * rowHeight;
    const fill = colours[ratio >= 1 ? 0 : 1];
    return [
      text(name, { x: frame.left, y: y + 15 }),
      element('rect', { x: from, y: y + 3, width: to - from, height: rowHeight - 6, fill }),
      text(`${ratio.toFixed(1)}×`, { x: to + 6, y: y + 15 }),
    ];
  });
  return picture({ ...frame, height: bottom + 32 }, title, [...axis, ...rows]);
}
