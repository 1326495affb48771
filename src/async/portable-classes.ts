// The classes that can be rebuilt on another thread: every method, and the parts listed here.
import { classesById } from '../core/portable.js';
import { NativePreconditioner } from '../core/preconditioner.js';
import { Reduction } from '../core/reduction.js';
import { Restriction } from '../core/restriction.js';
import { VectorSpace } from '../core/vector-space.js';
import { Workspace } from '../core/workspace.js';
import { Analysis } from '../factorizations/analysis.js';
import { Factorization } from '../factorizations/factorization.js';
import { InverseOperator, InversePreconditioner } from '../factorizations/inverse-operator.js';
import { NullProjector } from '../factorizations/null-projector.js';
import { PseudoInverse } from '../factorizations/pseudo-inverse.js';
import { QrRefinement } from '../factorizations/qr-refinement.js';
import { Refinement } from '../factorizations/refinement.js';
import { BlockOperator } from '../matrix/block-operator.js';
import { Disguise } from '../matrix/disguise.js';
import { LowRankSum } from '../matrix/low-rank-sum.js';
import { Adjoint, Combination, Product } from '../matrix/operators.js';
import { CountedOperator, Parts } from '../matrix/parts.js';
import { Renumbering } from '../matrix/renumbering.js';
import { SparseMatrix } from '../matrix/sparse-matrix.js';
import { ValueOrder } from '../matrix/value-order.js';
import {
  BlockDiagonalPreconditioner,
  BlockTriangularPreconditioner,
} from '../preconditioners/block/diagonal-and-triangular.js';
import { EliminationInverse, SchurOperator } from '../preconditioners/block/elimination.js';
import { AdjointPreconditioner } from '../preconditioners/composition/adjoint.js';
import { InnerSolver } from '../preconditioners/composition/inner-solver.js';
import { MultipleOfIdentity } from '../preconditioners/composition/multiple-of-identity.js';
import { ProductPreconditioner } from '../preconditioners/composition/product.js';
import { RestrictedPreconditioner } from '../preconditioners/composition/restricted.js';
import { SumPreconditioner } from '../preconditioners/composition/sum.js';
import { WoodburyPreconditioner } from '../preconditioners/composition/woodbury.js';
import { IncompleteFactorization } from '../preconditioners/incomplete/factorization.js';
import { Multigrid } from '../preconditioners/multigrid/amg.js';
import { HssPreconditioner } from '../preconditioners/splitting/hss.js';
import { InnerIteration } from '../preconditioners/splitting/inverses.js';
import { Equivalent } from '../preconditioners/splitting/skew-symmetrizer.js';
import { StaircaseForm } from '../preconditioners/splitting/staircase-form.js';
import { Auto } from '../registry/auto.js';
import { CatalogueBuilder } from '../registry/builder.js';
import { solverClasses } from '../registry/catalogue.js';
import { Blocks, PaddedBlock } from '../solvers/blocks.js';
import { ReducedSolver } from '../solvers/reduced-solver.js';
import { RestatedSolver } from '../solvers/restated-solver.js';
import { LeadingBlockOfInverse } from '../solvers/saddle-point/leading-block.js';
import { Deflation, MrsInverse } from '../solvers/skew/mrs-deflation.js';
import { Congruence } from '../solvers/symmetric-plus-skew/congruence.js';
import { SpectralUpdate } from '../solvers/symmetric/spectral-update.js';

const parts = [
  Adjoint,
  AdjointPreconditioner,
  Analysis,
  Auto,
  BlockDiagonalPreconditioner,
  BlockOperator,
  BlockTriangularPreconditioner,
  Blocks,
  CatalogueBuilder,
  Combination,
  Congruence,
  CountedOperator,
  Deflation,
  EliminationInverse,
  Equivalent,
  Factorization,
  HssPreconditioner,
  IncompleteFactorization,
  InnerIteration,
  InnerSolver,
  InverseOperator,
  InversePreconditioner,
  LeadingBlockOfInverse,
  LowRankSum,
  MrsInverse,
  Multigrid,
  MultipleOfIdentity,
  NativePreconditioner,
  NullProjector,
  PaddedBlock,
  Parts,
  Product,
  ProductPreconditioner,
  PseudoInverse,
  QrRefinement,
  ReducedSolver,
  Reduction,
  Refinement,
  RestatedSolver,
  Renumbering,
  Disguise,
  RestrictedPreconditioner,
  Restriction,
  SchurOperator,
  SparseMatrix,
  SpectralUpdate,
  StaircaseForm,
  SumPreconditioner,
  ValueOrder,
  VectorSpace,
  WoodburyPreconditioner,
  Workspace,
];

export const portableClasses = classesById([...solverClasses.values(), ...parts]);
