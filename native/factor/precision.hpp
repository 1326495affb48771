#pragma once

namespace skewsolve {

/// How factors or levels are stored; pivots and vectors stay in double. `automatic` is only ever
/// asked for. It rounds large incomplete factors if that changes M⁻¹ far less than dropping did.
enum class Precision { full, single, automatic };

}  // namespace skewsolve
