// The sparse products of the set-up.
#pragma once

#include "factor/multigrid/aggregation.hpp"

namespace skewsolve::multigrid {

/// (I − Ω·D⁻¹·F)·tentative, where F is A with its weak entries moved to the diagonal. `inverse`
/// holds D⁻¹, and Ω damps each row by its own Gershgorin bound on the eigenvalues.
template <class E>
Csr<E> smoothedProlongator(const Csr<E>& tentative, const Csr<E>& a, const Array<E>& inverse,
                           const Strength& strong, bool hermitian);

/// R·A·P. A `hermitian` one is mirrored from its lower triangle, so that it is Hermitian to the
/// bit.
template <class E>
Csr<E> galerkinProduct(const Csr<E>& r, const Csr<E>& a, const Csr<E>& p, bool hermitian);

/// About how many entries that product has.
template <class E>
Size galerkinEntries(const Csr<E>& r, const Csr<E>& a, const Csr<E>& p);

}  // namespace skewsolve::multigrid
