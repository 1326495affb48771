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
  it('truss agrees with statics', () => {
    // The bending moment gives the chords' forces, the shear those of the diagonals, and their
    // energy the sag. The forces are for a unit load.
    const moment = (x: number) => Math.min(x, 40 - x) / 2;
    const chords = Array.from({ length: 19 }, (_, k) => 4 * (moment(2 * (k + 1)) / 3) ** 2);
    const energy = chords.reduce((sum, term) => sum + term, (20 * 13 ** 1.5) / 36);
    const figure = figuresOf('truss');
    expect(figure('sag')).toBeCloseTo((1000 * 1e5 * energy) / 8e8, 3);
    expect([figure('force on the pin'), figure('force on the roller')]).toEqual([50, 50]);
    // A beam with that stiffness at its middle has ω² = (π⁴/48)/(compliance·mass).
    const mass = 32 * (19 * 4 + 20 * Math.sqrt(13));
    const beam = Math.sqrt((Math.PI ** 4 / 48) * (8e8 / energy / mass)) / (2 * Math.PI);
    expect(Math.abs(figure('lowest frequency') / beam - 1)).toBeLessThan(0.04);
  });

  it('random-field has the variance of the theory, and learns from data', { tags: 'long' }, () => {
    const figure = figuresOf('random-field');
    // The mean of the spectral density over the frequencies of an unbounded grid.
    const line = Array.from({ length: 200 }, (_, k) => 2 - 2 * Math.cos((Math.PI * k) / 100));
    const density = line.flatMap((a) => line.map((b) => (0.36 * Math.PI) / (0.09 + a + b) ** 2));
    const variance = density.reduce((sum, value) => sum + value) / density.length;
    expect(figure('variance at')).toBeCloseTo(variance, 3);
    expect(Math.abs(figure('sampled') - 1)).toBeLessThan(0.05);
    // The other sites are too far away to matter.
    expect(figure('mean')).toBeCloseTo((1.5 * variance) / (variance + 0.01), 3);
    expect(figure('its variance')).toBeCloseTo(1 / (1 / variance + 100), 5);
  });

  it('geodesics finds the distances on a sphere', { tags: 'long' }, () => {
    const figure = figuresOf('geodesics');
    expect(Math.abs(figure('distance') - Math.PI)).toBeLessThan(0.05);
    expect(figure('largest error')).toBeLessThan(0.05);
  });

  it('stokes-flow conserves mass, and leaves as a parabola', () => {
    const figure = figuresOf('stokes-flow');
    expect(figure('flux')).toBeCloseTo(2 / 3, 5);
    expect(figure('peak')).toBeCloseTo(0.5, 2);
  });

  it('newton-loop converges quadratically, to the known solution', () => {
    const figure = figuresOf('newton-loop');
    expect(figure('Newton steps')).toBeLessThanOrEqual(6);
    expect(figure('u at the centre')).toBeCloseTo(0.7971, 3);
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
