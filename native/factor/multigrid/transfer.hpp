// The passage of vectors between a level and the next.
#pragma once

#include <memory>

#include "base/linear_map.hpp"
#include "sparse/csr.hpp"

namespace skewsolve::multigrid {

/// A matrix R with one row for each coarse row. Those are long, so both directions go by them.
class Transfer : public Object {
 public:
  /// coarse = factor·R·fine.
  virtual void restrictTo(double* coarse, double factor, const double* fine) const = 0;
  /// fine += R*·coarse.
  virtual void prolongTo(double* fine, const double* coarse) const = 0;
  /// Whether the stored entries are all within the range of their type.
  virtual bool fits() const = 0;
};

template <class E>
std::shared_ptr<const Transfer> makeTransfer(Csr<E> r, bool single);

}  // namespace skewsolve::multigrid
