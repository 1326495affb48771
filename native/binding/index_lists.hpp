// Lists of indices from a caller.
#pragma once

#include "base/memory.hpp"
#include "binding/arguments.hpp"

namespace skewsolve::binding {

/// Copies an Int32Array or a Float64Array of whole numbers below `limit`. If they fail only by
/// counting from 1, the error ends with `fromOneHint`.
RawArray<Index> checkedIndices(const Input& given, const char* name, Size limit,
                               const char* fromOneHint = " Indices count from 0.");

}  // namespace skewsolve::binding
