// Factorizations to and from sections.
#pragma once

#include "factor/multifrontal/factorization.hpp"
#include "factor/sections.hpp"

namespace skewsolve::multifrontal {

/// The writer borrows from the tree.
void saveTree(const AssemblyTree& tree, SectionWriter& to);
/// The fronts must be in postorder, and each border must lie within the parent front.
AssemblyTree loadTree(SectionReader& from);

void savePrediction(const Prediction& prediction, SectionWriter& to);
Prediction loadPrediction(SectionReader& from);

/// The writer borrows from the factors. `pivoting` is what they were made with.
void save(const Factorization& factorization, const PivotSettings& pivoting, SectionWriter& to);

/// The factors of A. Their analysis is not complete, so another matrix gets one of its own.
std::shared_ptr<const Factorization> load(SectionReader& from, Method method,
                                          const std::shared_ptr<const Matrix>& a);

}  // namespace skewsolve::multifrontal
