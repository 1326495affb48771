// Pivoting after the event (Duff, Hogg and Lopez 2020). Most pivots pass where the plan has put
// them, so several are eliminated at once, at the speed of a matrix product and on all threads, and
// only then judged by the entries of L. From the first that fails, the columns are put back.
#pragma once

#include "factor/multifrontal/front.hpp"

namespace skewsolve::multifrontal {

/// Tries the next `width` candidates in their order: as pairs in the skew form, and otherwise one
/// by one. A pivot must exceed `least`. The columns from `open` on have been eliminated, but not
/// yet subtracted from the others; the new ones join them. The width is at most widestPanel, and
/// must leave leastPanelRows below it. Returns how many have passed, for the caller to count in.
template <class T>
Index tryPlannedPivots(const Front<T>& front, const PivotRule& rule, double least, Index open,
                       Index width, Tally& tally);

}  // namespace skewsolve::multifrontal
