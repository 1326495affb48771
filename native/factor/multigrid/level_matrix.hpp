// A level while the set-up works on it.
#pragma once

#include "factor/multigrid/smoother.hpp"
#include "factor/multigrid/tentative.hpp"
#include "factor/multigrid/unknowns.hpp"

namespace skewsolve::multigrid {

template <class E>
struct LevelMatrix {
  Csr<E> a;
  Array<E> diagonal;
  /// How large each slot's diagonal entry would be without cancellation; 0 for a slot that is
  /// padding or is held by a support.
  Array<double> size;
  Candidates<ScalarOf<E>> candidates;

  Index nodeCount() const {
    return candidates.count > 0 ? static_cast<Index>(candidates.nodeStart.size()) - 1 : a.rows;
  }
};

/// Gives each node whole rows of blocks, with each unknown in the slot of its component. Sets
/// `place` to where each unknown then lies in a vector, unless none has moved. Throws
/// code::factorization if A has a zero on its diagonal.
template <class E>
LevelMatrix<E> finestLevel(Csr<ScalarOf<E>> a, Array<ScalarOf<E>> diagonal,
                           const Unknowns& unknowns, Array<Index>& place);

/// The sizes of the next level's slots.
template <class E>
Array<double> coarseSizes(const Csr<E>& tentative, const Array<double>& size);

/// The inverses of the diagonal entries. A negligible pivot is first raised to its slot's size.
template <class E>
Array<E> inverseDiagonal(const LevelMatrix<E>& level, Pivots& pivots);

}  // namespace skewsolve::multigrid
