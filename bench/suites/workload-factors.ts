// The named factorizations against the fastest direct peer, on systems as users assemble them.
import { hasPeer } from '../support/peers.js';
import type { Suite } from '../support/suite.js';
import { fastestPeer, ourBest, workloadNames } from '../support/workloads.js';

const methods: Partial<Record<string, string>> = {
  'elastic-linear': 'cholesky',
  'elastic-quadratic': 'cholesky',
  'heat-3d': 'cholesky',
  'maxwell-3d': 'cholesky',
  'stokes-3d': 'ldl',
  'transport-3d': 'lu',
  'midpoint-3d': 'lu',
  'skew-3d': 'skew-ldl',
  'heat-2d': 'cholesky',
  'helmholtz-2d': 'ldl',
  'oseen-2d': 'lu',
  'skew-2d': 'skew-ldl',
};

export const run: Suite = (context) => {
  const names = workloadNames(context).filter((name) => name in methods);
  const hasPeers = names.length > 0 && hasPeer(context, 'petsc');
  const rows = names.map((name) => {
    const method = methods[name];
    const ours = ourBest(context, name, 1, { method });
    const single = ourBest(context, name, 1, { method, precision: 'single' });
    const onTwo = ourBest(context, name, 2, { method });
    const race = { threads: 1, ours, direct: true };
    const peer = hasPeers ? fastestPeer(context, name, race) : undefined;
    return {
      System: name,
      Method: method,
      'Ours, s': ours.seconds,
      Peer: peer?.label,
      'Peer, s': peer?.seconds,
      Ratio: peer && peer.seconds / ours.seconds,
      'Ratio, single': peer && peer.seconds / single.seconds,
      'Gain, two threads': ours.seconds / onTwo.seconds,
    };
  });
  context.table('Analysis, factorization and one solve', rows);
};
