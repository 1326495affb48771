// One particular choice among the scalings that go with a maximum-product matching.
#pragma once

#include "ordering/matching.hpp"

namespace skewsolve {

/// The matching's own scaling depends on how it was found. This one is unique: it has the largest
/// row scales that do not exceed those of dividing each column, then each row, by its largest
/// entry. It is what shortest augmenting paths from that start give (Duff and Koster 2001). The
/// matching must be perfect.
Scaling leastScaling(const Csr<double>& a, const Matching& matching);

}  // namespace skewsolve
