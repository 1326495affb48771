// Sparse matrices whose entries may be blocks.
#pragma once

#include "factor/multigrid/block.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::multigrid {

/// A with row and column i moved to slot[i], which rises with i, and cut into blocks. An empty
/// `slot` moves nothing. `rows` and `cols` count blocks.
template <class E>
Csr<E> inBlocks(Csr<ScalarOf<E>> a, const Array<Index>& slot, Index rows, Index cols);

template <class E>
Csr<E> adjointOf(const Csr<E>& a);

/// The Hermitian matrix that has this lower triangle. Any entries above it are ignored.
template <class E>
Csr<E> mirrored(const Csr<E>& lower);

template <class E>
Array<E> diagonalBlocks(const Csr<E>& a);

}  // namespace skewsolve::multigrid
