// A saved factorization: the matrix, its factors, and the options that made them.
#pragma once

#include "factor/multifrontal/driver.hpp"
#include "factor/sections.hpp"
#include "sparse/assembly.hpp"

namespace skewsolve::io {

struct SavedFactorization {
  /// JSON, which only TypeScript reads.
  std::string options;
  Assembly a;
  /// A multifrontal::Factorization or a householder::PseudoInverse.
  std::shared_ptr<const LinearMap> factors;
  /// The id of the method. Loading sets it; saving goes by the factors.
  const char* method = nullptr;
};

SectionWriter sectionsOf(const SavedFactorization& saved,
                         const multifrontal::PivotSettings& pivoting);

/// Whatever the sections hold, it either throws or gives factors that are safe to use.
SavedFactorization factorizationIn(SectionReader from);

}  // namespace skewsolve::io
