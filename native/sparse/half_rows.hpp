// A matrix of which one triangle mirrors the other, as only one of them. Instantiated for double
// and Complex.
#pragma once

#include "sparse/structure.hpp"

namespace skewsolve {

template <class T>
struct HalfRows {
  /// Without the diagonal.
  Csr<T> lower;
  Array<T> diagonal;
  Mirror mirror;

  Size bytes() const { return lower.bytes() + bytesOf(diagonal); }
};

/// The whole matrix, without the zeros of its diagonal.
template <class T>
Csr<T> wholeOf(const HalfRows<T>& a);

}  // namespace skewsolve
