#pragma once

#include "base/scalar.hpp"

namespace skewsolve::incomplete {

/// A column of the Schur complement is that of A less coefficient·L[:, source] for each term on its
/// list, the latest first. A link of the list holds several, since each link costs a cache miss.
template <class T>
struct TermLink {
  static constexpr Index room = 6;
  Index next;
  Index count;
  Index source[room];
  T coefficient[room];
};

}  // namespace skewsolve::incomplete
