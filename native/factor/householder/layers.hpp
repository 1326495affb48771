// QR for rows of very different weight.
//
// Reflectors that mix heavy rows with light ones are accurate only if the heavy rows are
// independent: the rounding errors left of a dependent one, times its large residual, would swamp
// the light rows. So where heavy rows depend on one another, they are first replaced by their own
// factor R.
#pragma once

#include "factor/householder/rank.hpp"

namespace skewsolve::householder {

template <class T>
class LayeredFactors {
 public:
  /// The arguments are those of revealRank.
  LayeredFactors(const Csr<T>& a, const std::shared_ptr<const Plan>& plan, Index unknowns,
                 Rank rank);
  /// `depth` counts the layers that contain this one.
  LayeredFactors(SectionReader& from, Index rows, Index cols, int depth = 0);
  void save(SectionWriter& to) const;

  /// Those of A with its heavy rows replaced, which has the same R.
  const RevealedFactors<T>& last() const { return last_; }
  /// c ← Q·c, or Q*·c, with the Q of all the layers.
  void applyQ(Operation op, T* c) const;
  /// The largest row's size over that of the least one that is not empty.
  double rowSpread() const { return rowSpread_; }
  Size bytes() const;

 private:
  void factorHeavyRows(const Csr<T>& a, const Permutation& order, Index unknowns);
  Csr<T> withHeavyRowsReduced(const Csr<T>& a) const;

  RevealedFactors<T> last_;
  double rowSpread_ = 1;
  Array<Index> heavyRows_;
  std::unique_ptr<const LayeredFactors> heavy_;
};

}  // namespace skewsolve::householder
