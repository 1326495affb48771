// Factors in single precision, which take half the memory and about half the time.
#pragma once

#include "factor/multifrontal/stability.hpp"

namespace skewsolve::multifrontal {

/// factorize(), but with factors in single precision if that is asked for and they prove good
/// enough. `automatic` tries them only where the arithmetic outweighs the added solves, and keeps
/// them only if refinement is quick. Nothing that the result tells depends on its precision, beyond
/// rounding: its solves are refined, and for anything else it factors again in double, once.
CheckedFactorization factorizeIn(Precision precision, const std::shared_ptr<const Matrix>& a,
                                 std::shared_ptr<const Analysis> analysis,
                                 const PivotSettings& pivoting);

/// From factors of A that proved good enough when they were made.
template <class T>
std::shared_ptr<const Factorization> restoredInSingle(std::shared_ptr<const Matrix> a,
                                                      Factors<T> factors,
                                                      const PivotSettings& pivoting);

}  // namespace skewsolve::multifrontal
