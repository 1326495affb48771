// Whether a numbering puts neighbours far apart, judged from a small sample.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// The mean of |i − j| over the entries, with the unknowns moved to `position` unless that is null.
double meanDistance(const Pattern& a, const Index* position = nullptr);

/// Whether A is the matrix of a mesh that is numbered far worse than it could be, as meshers leave
/// theirs. A grid is not, and nor is a graph that no numbering suits, such as a social network.
bool isDisordered(const Pattern& a);

}  // namespace skewsolve
