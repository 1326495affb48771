/** The little of SVG that the plots need. All text and attribute values are escaped here. */

type Attributes = Readonly<Record<string, string | number>>;

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
export const colours = [
  '#0072b2',
  '#d55e00',
  '#009e73',
  '#cc79a7',
  '#e69f00',
  '#56b4e9',
  '#000000',
];
export const ink = '#1f2328';
export const faintInk = '#59636e';
export const gridInk = '#e3e6ea';

/** Characters that XML 1.0 forbids even when escaped. */
const forbidden = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

function escape(text: string): string {
  return text.replace(forbidden, '\ufffd').replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

/** A coordinate, to a tenth of a pixel. */
export function rounded(value: number): number {
  return Math.round(value * 10) / 10;
}

/** `children` is markup that these functions made. */
export function element(name: string, attributes: Attributes, children: string[] = []): string {
  const list = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === 'number' ? rounded(value) : escape(value)}"`,
  );
  const open = `<${name}${list.join('')}`;
  return children.length === 0 ? `${open}/>` : `${open}>${children.join('')}</${name}>`;
}

export function text(content: string, attributes: Attributes): string {
  return element('text', attributes, [escape(content)]);
}

/** 10 with a raised exponent. */
export function powerOfTen(exponent: number, attributes: Attributes): string {
  const raised = element('tspan', { dy: -5, 'font-size': 10 }, [`${exponent}`.replace('-', '−')]);
  return element('text', attributes, ['10', raised]);
}

/** Shortens text to `length` characters by leaving out its middle. */
export function shortened(content: string, length: number): string {
  const characters = Array.from(content);
  if (characters.length <= length) return content;
  const head = Math.floor((length - 1) / 2);
  return `${characters.slice(0, head).join('')}…${characters.slice(head + 1 - length).join('')}`;
}

/** A whole picture on white, so that it reads on dark pages too, with its title at `left`. */
export function picture(
  frame: { width: number; height: number; left: number },
  title: string,
  parts: string[],
): string {
  const { width, height, left } = frame;
  const heading = shortened(title, Math.floor((width - left) / 9));
  const children = [
    element('title', {}, [escape(title)]),
    element('rect', { width, height, fill: '#fff' }),
    text(heading, { x: left, y: 26, 'font-size': 15, 'font-weight': 'bold' }),
    ...parts,
  ];
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    width,
    height,
    viewBox: `0 0 ${rounded(width)} ${rounded(height)}`,
    role: 'img',
    'font-family': 'Helvetica, Arial, sans-serif',
    'font-size': 13,
    fill: ink,
  };
  return `${element('svg', attributes, ['\n', children.join('\n'), '\n'])}\n`;
}

/** Round whole numbers from 0 to `largest`, at most `count` steps apart. */
export function ticksUpTo(largest: number, count: number): number[] {
  const rough = Math.max(largest / count, 1);
  const magnitude = 10 ** Math.floor(Math.log10(rough));
  const step = magnitude * ([1, 2, 5].find((factor) => factor * magnitude >= rough) ?? 10);
  return Array.from({ length: Math.floor(largest / step) + 1 }, (_, i) => i * step);
}

export function withCommas(count: number): string {
  return count.toLocaleString('en-US');
}

export const titleRule = { type: 'string', about: 'the heading of the picture' } as const;
