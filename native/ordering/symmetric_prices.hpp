// A starting point for the assignment problem on matrices such as those of a uniform flow.
#pragma once

#include "sparse/csr.hpp"

namespace skewsolve {

/// If some potential φ makes cᵢⱼ + φᵢ − φⱼ symmetric, prices under which the cheapest pairs
/// (i, j), (j, i) are both tight. Otherwise an empty array.
Array<double> symmetricPrices(const Pattern& a, const RawArray<double>& cost);

}  // namespace skewsolve
