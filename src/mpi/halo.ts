import type { Vector } from '../core/vector-space.js';
import type { Workspace } from '../core/workspace.js';
import type { HaloPlan } from '../native/mpi.js';
import type { Partition } from './partition.js';
import { mpi, requireInStep } from './world.js';

/** What the latest addTerms added to ‖y‖² and to the two parts of w*y. */
export const gains = new Float64Array(3);

/**
 * The traffic for a rank's ghosts: the entries of a vector that it needs but other ranks own.
 * `width` is 2 for complex vectors. Each operation is collective.
 */
export class Halo {
  private readonly plan: HaloPlan;

  constructor(
    /** Their rising global indices. */
    readonly ghosts: Int32Array,
    partition: Partition,
    private readonly workspace: Workspace,
  ) {
    this.plan = mpi.planHalo(ghosts, partition.offsets);
  }

  get bytes(): number {
    return this.ghosts.byteLength + this.plan.shared.byteLength;
  }

  /** Fetches the ghosts of x into `values`, and runs `meanwhile` while they travel. */
  fetch(width: number, x: Vector, values: Vector, meanwhile: () => void): void {
    requireInStep();
    const { shared, outgoing, incoming } = this.plan;
    this.workspace.lend(shared.length * width, (wanted) => {
      mpi.pick(width, x, shared, wanted);
      mpi.startExchange(wanted, width, outgoing, incoming);
    });
    meanwhile();
    mpi.finishExchange(values);
  }

  /** The adjoint: after `meanwhile`, adds alpha times the ghosts' values to their owners' y. */
  giveBack(
    width: number,
    values: Vector,
    { y, alpha, dotWith }: { y: Vector; alpha: number; dotWith?: Vector | undefined },
    meanwhile: () => void,
  ): void {
    requireInStep();
    const { shared, outgoing, incoming } = this.plan;
    mpi.startExchange(values, width, incoming, outgoing);
    meanwhile();
    this.workspace.lend(shared.length * width, (terms) => {
      mpi.finishExchange(terms);
      mpi.addTerms(width, y, shared, alpha, terms, dotWith, gains);
    });
  }
}
