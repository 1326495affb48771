// The papers' figures, within the tolerances that rounding allows.
import { describe, expect, it } from 'vitest';
import { experiments as dissipative } from '../../../bench/papers/dissipative.js';
import { experiments as flexibleShort } from '../../../bench/papers/flexible-short.js';
import { experiments as hss } from '../../../bench/papers/hss.js';
import { experiments as nearlyHermitian } from '../../../bench/papers/nearly-hermitian.js';
import { experiments as twoLevel } from '../../../bench/papers/two-level.js';

const papers = { dissipative, flexibleShort, hss, nearlyHermitian, twoLevel };

describe.each(Object.entries(papers))('%s', (_paper, experiments) => {
  const quick = experiments.flatMap((one) => ('file' in one || one.slow ? [] : [one]));
  it.each(quick)('$name', { tags: 'long', timeout: 120_000 }, ({ run }) => {
    const figures = run();
    expect(figures.filter((figure) => figure.agrees === false)).toEqual([]);
    expect(figures.some((figure) => figure.agrees)).toBe(true);
  });
});
