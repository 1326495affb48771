import type { Cell, Row } from './suite.js';

function format(cell: Cell): string {
  if (cell === undefined) return '–';
  if (typeof cell === 'boolean') return cell ? 'yes' : 'NO';
  if (typeof cell === 'string') return cell.replaceAll('|', '\\|');
  if (Number.isInteger(cell)) return cell.toLocaleString('en-US');
  if (Math.abs(cell) >= 1000) return Math.round(cell).toLocaleString('en-US');
  return Math.abs(cell) < 1e-3 ? cell.toExponential(1) : cell.toPrecision(3);
}

export function markdownTable(rows: Row[]): string {
  const headings = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  const lines = [headings, ...rows.map((row) => headings.map((heading) => format(row[heading])))];
  const widths = headings.map((_, j) => Math.max(3, ...lines.map((line) => line[j].length)));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  return lines
    .map((line) => `| ${line.map((text, j) => text.padEnd(widths[j])).join(' | ')} |`)
    .join('\n');
}
