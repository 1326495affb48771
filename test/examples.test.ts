import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';

/** Runs an example, and gives the number that it prints after each label. */
function figuresOf(name: string) {
  const script = fileURLToPath(new URL(`../out/examples/${name}.js`, import.meta.url));
  const lines = execFileSync(process.execPath, [script], { encoding: 'utf8' }).split('\n');
  return (label: string) => Number(lines.find((line) => line.startsWith(label))?.split(': ')[1]);
}

describe('the examples', () => {
  it('stokes-flow conserves mass, and leaves as a parabola', () => {
    const figure = figuresOf('stokes-flow');
    expect(figure('flux')).toBeCloseTo(2 / 3, 5);
    expect(figure('peak')).toBeCloseTo(0.5, 2);
  });

  it('quadratic-program finds the multipliers of the continuous problem', () => {
    // With load q = 1 + pressure and force F: 3q/32 + 3F/16 = 0.05 and q/12 + 3F/32 = 0.06.
    const figure = figuresOf('quadratic-program');
    expect([figure('height'), figure('area')]).toEqual([-0.05, -0.06]);
    expect(figure('pressure')).toBeCloseTo(-0.04, 3);
    expect(figure('force')).toBeCloseTo(-16 / 75, 3);
  });

  it('quadratic-eigenproblem solves the complex shifted system', () => {
    const figure = figuresOf('quadratic-eigenproblem');
    expect([figure('negative'), figure('outer')]).toEqual([8, 6]);
    expect(Math.abs(figure('calls') - 106)).toBeLessThanOrEqual(10);
    expect(figure('relative residual')).toBeLessThan(1e-8);
  });
});
