// The tables of methods and of preconditioners. What is listed here has an id.
import type {
  PreconditionerDefinition,
  PreconditionerFactory,
} from '../core/define-preconditioner.js';
import { SkewsolveError, unknownName } from '../core/errors.js';
import type { MethodDefinition, SolverOptions } from '../core/method.js';
import type { Operator } from '../core/operator.js';
import type { Solver } from '../core/solver.js';
import { absIldl } from '../preconditioners/incomplete/abs-ildl.js';
import { approximateCholesky } from '../preconditioners/incomplete/approximate-cholesky.js';
import { ic0 } from '../preconditioners/incomplete/ic0.js';
import { ictNormal } from '../preconditioners/incomplete/ict-normal.js';
import { ict } from '../preconditioners/incomplete/ict.js';
import { ildl } from '../preconditioners/incomplete/ildl.js';
import { ilu0 } from '../preconditioners/incomplete/ilu0.js';
import { ilut } from '../preconditioners/incomplete/ilut.js';
import { igo, imgs } from '../preconditioners/incomplete/incomplete-qr.js';
import { jacobi } from '../preconditioners/incomplete/jacobi.js';
import { modifiedLdlt } from '../preconditioners/incomplete/modified-ldlt.js';
import { skewIldl } from '../preconditioners/incomplete/skew-ildl.js';
import { skewIldl0 } from '../preconditioners/incomplete/skew-ildl0.js';
import { ssor } from '../preconditioners/incomplete/ssor.js';
import { amg } from '../preconditioners/multigrid/amg.js';
import { hermitianPartPreconditioner } from '../preconditioners/splitting/hermitian-part.js';
import { hssPreconditioner } from '../preconditioners/splitting/hss.js';
import { schurComplementPreconditioner } from '../preconditioners/splitting/schur-complement.js';
import { spectralPreconditioner } from '../preconditioners/splitting/spectral.js';
import * as solvers from '../solvers/index.js';

const methodTable = [
  solvers.AugmentedLeastSquares,
  solvers.Bicg,
  solvers.BicgDual,
  solvers.Bicgstab,
  solvers.BlockDiagonal,
  solvers.BlockQmr,
  solvers.BlockQmrSeed,
  solvers.BpBsCombination,
  solvers.BpCombination,
  solvers.BpLikeMinus,
  solvers.BpLikePlus,
  solvers.BpSzCombination,
  solvers.BramblePasciak,
  solvers.BramblePasciakPlus,
  solvers.Cg,
  solvers.Cgne,
  solvers.Cholesky,
  solvers.Diom,
  solvers.DissipativeSchur,
  solvers.DohrmannLehoucq,
  solvers.Dqgmres,
  solvers.Fgal,
  solvers.Fgmres,
  solvers.Fmr,
  solvers.Fom,
  solvers.ForsgrenGillGriffin,
  solvers.Fqmr,
  solvers.Gcr,
  solvers.Glsqr,
  solvers.Gmres,
  solvers.GmresRichardson,
  solvers.Hss,
  solvers.Ldl,
  solvers.LiesenParlett,
  solvers.Lsmr,
  solvers.Lsqr,
  solvers.Lu,
  solvers.Minres,
  solvers.MinresAugmented,
  solvers.MinresCg,
  solvers.MinresQlp,
  solvers.MpsRcm,
  solvers.Mrs,
  solvers.Pgmres,
  solvers.Qfom,
  solvers.QfomMultigrid,
  solvers.Qgmres,
  solvers.Qmr,
  solvers.QmrDual,
  solvers.QmrSeed,
  solvers.Qor,
  solvers.Qqgmres,
  solvers.Qr,
  solvers.Rapoport,
  solvers.Richardson,
  solvers.SaddleReformulation,
  solvers.Scg,
  solvers.SchoberlZulehner,
  solvers.SchurComplement,
  solvers.SignFlip,
  solvers.SkewCg,
  solvers.SkewLdl,
  solvers.SkewMinres,
  solvers.SplitMrs,
  solvers.SqdMrs,
  solvers.Staircase,
  solvers.Swi,
  solvers.Tfqmr,
  solvers.TwoLevel,
  solvers.Vpgcr,
  solvers.Widlund,
] as const;

const preconditionerTable = [
  absIldl,
  amg,
  hermitianPartPreconditioner,
  hssPreconditioner,
  ic0,
  ict,
  approximateCholesky,
  ictNormal,
  igo,
  ildl,
  ilu0,
  ilut,
  imgs,
  jacobi,
  modifiedLdlt,
  schurComplementPreconditioner,
  skewIldl,
  skewIldl0,
  spectralPreconditioner,
  ssor,
];

export interface SolverClass {
  new (A: Operator, options?: SolverOptions): Solver;
  readonly definition: MethodDefinition;
}

type AnyFactory = PreconditionerFactory<Record<string, unknown>>;

type OptionsOf<Export> = Export extends { definition: { id: infer Id } } & (new (
  A: never,
  options?: infer Options,
) => Solver)
  ? Options & { method: Id }
  : never;

/** The options of each named method, told apart by `method`. */
export type NamedMethodOptions = OptionsOf<(typeof methodTable)[number]>;

function byId<Entry extends { definition: { id: string } }>(
  table: readonly Entry[],
): Map<string, Entry> {
  const sorted = table.toSorted((a, b) => (a.definition.id < b.definition.id ? -1 : 1));
  return new Map(sorted.map((entry) => [entry.definition.id, entry]));
}

export const solverClasses = byId<SolverClass>(methodTable);
const factories = byId(preconditionerTable as AnyFactory[]);

/** Names from the literature, and the ids that stand for them here. */
const otherNames = new Map([
  ['cgw', 'widlund'],
  ['deflated-mrs', 'mrs'],
  ['shifted-skew-minres', 'mrs'],
  ['craig', 'cgne'],
  ['cgls', 'lsqr'],
]);

export function solverClass(id: string): SolverClass {
  const found = solverClasses.get(id);
  if (found) return found;
  const meant = otherNames.get(id);
  if (meant === undefined) throw unknownName('method', id, ['auto', ...solverClasses.keys()]);
  throw new SkewsolveError(
    'ERR_UNKNOWN_OPTION',
    `Unknown method '${id}'. Did you mean '${meant}'?`,
  );
}

export function preconditionerFactory(id: string): AnyFactory {
  const found = factories.get(id);
  if (!found) throw unknownName('preconditioner', id, ['none', ...factories.keys()]);
  return found;
}

/** Every preconditioner that has an id, with its settings. */
export function preconditioners(): PreconditionerDefinition[] {
  return [...factories.values()].map(({ definition }) => structuredClone(definition));
}
