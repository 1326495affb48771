// Symmetry that assembly has hidden: boundary rows replaced by rows of the identity, scaled rows,
// and rows whose sign is flipped.
#pragma once

#include <optional>

#include "sparse/structure.hpp"

namespace skewsolve {

/// left·A = system, so that A·x = b has the solutions of system·x = left·b.
template <class T>
struct Disguise {
  Csr<T> left;
  /// In each connected part, the first diagonal entry that is not zero is positive.
  Csr<T> system;
  /// What a sample of the system's rows has, to single precision.
  Structure structure = Structure::symmetric;
  /// The columns of boundary rows that were cleared.
  bool clearsColumns = false;
  bool scalesRows = false;
  bool negatesRows = false;
};

/// Empty if no such form is found, which on most matrices the first few rows show. A is square.
template <class T>
std::optional<Disguise<T>> findDisguise(const Csr<T>& a);

}  // namespace skewsolve
