// Adding a small triangle into a larger one.
#pragma once

#include "kernels/dense_block.hpp"

namespace skewsolve {

/// to[place[i], place[j]] += from[i, j] for the columns j in [begin, end). Places rise.
template <class T>
void extendAdd(Trapezoid<T> to, Trapezoid<T> from, const Index* place, Index begin, Index end);

}  // namespace skewsolve
