// `solve(A, b)` with no options against the fastest peer, on systems as users assemble them.
import { writeFileSync } from 'node:fs';
import { geometricMean } from '../support/measure.js';
import { hasPeer } from '../support/peers.js';
import { ratioPlot } from '../support/ratio-plot.js';
import type { Suite } from '../support/suite.js';
import { fastestPeer, ourBest, workloadNames } from '../support/workloads.js';

const target = { each: 1.1, mean: 2 };

export const run: Suite = (context) => {
  const { threads } = context;
  const names = workloadNames(context);
  const hasPeers = names.length > 0 && hasPeer(context, 'petsc');
  const rows = names.map((name) => {
    const ours = ourBest(context, name, threads);
    const peer = hasPeers ? fastestPeer(context, name, { threads, ours }) : undefined;
    return {
      System: name,
      n: ours.rows,
      Ours: ours.label,
      Steps: ours.steps,
      'Ours, s': ours.seconds,
      Peer: peer?.label,
      'Peer, s': peer?.seconds,
      Ratio: peer && peer.seconds / ours.seconds,
    };
  });
  context.table(`The default call on ${threads === 1 ? 'one thread' : `${threads} threads`}`, rows);

  const bars = rows.flatMap(({ System, Ratio }) => (Ratio ? { name: System, ratio: Ratio } : []));
  if (bars.length === 0) return;
  bars.sort((one, other) => other.ratio - one.ratio);
  const ratios = bars.map(({ ratio }) => ratio);
  const [mean, least] = [geometricMean(ratios), Math.min(...ratios)];
  context.table('Summary', [
    { Ratio: 'Geometric mean', Measured: mean, Target: target.mean, Met: mean >= target.mean },
    { Ratio: 'Least', Measured: least, Target: target.each, Met: least >= target.each },
  ]);
  const title = 'How many times as fast solve(A, b) is as the best peer for each system';
  if (context.plot !== undefined) writeFileSync(context.plot, ratioPlot(title, bars));
};
