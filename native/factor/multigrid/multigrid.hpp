// Algebraic multigrid by smoothed aggregation (Vaněk, Mandel and Brezina 1996).
#pragma once

#include <memory>
#include <vector>

#include "factor/incomplete/factor.hpp"
#include "factor/multigrid/aggregation.hpp"
#include "factor/multigrid/smoother.hpp"
#include "factor/multigrid/transfer.hpp"
#include "factor/multigrid/unknowns.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::multigrid {

struct Settings {
  /// A coupling is strong if it exceeds this share of the largest in its row.
  double strengthThreshold;
  /// Smoothing steps before and after each coarse correction.
  int sweeps;
  /// A level of at most this order is solved exactly.
  Index coarsestSize;
  Precision precision;
};

struct Level {
  Index unknowns = 0;
  Size nonzeros = 0;
  /// The doubles in one of its vectors.
  Size length = 0;
  /// On the last level, an exact solve if that is small enough.
  std::unique_ptr<const Smoother> smoother;
  /// R and P*, to the next level. They are one for a Hermitian matrix, and null on the last level.
  std::shared_ptr<const Transfer> restriction;
  std::shared_ptr<const Transfer> prolongation;
};

struct Hierarchy {
  std::vector<Level> levels;
  /// What each level but the last was coarsened by.
  std::vector<Aggregates> aggregates;
  /// Where each unknown lies in a vector of the first level. Empty if it is in its own place.
  Array<Index> place;
  Pivots pivots;
  bool single = false;
};

/// Levels for A, on the `earlier` aggregates if there are any. Throws code::factorization if A has
/// a zero on its diagonal.
template <class T>
Hierarchy buildHierarchy(Csr<T> a, bool hermitian, const Unknowns& unknowns,
                         const Settings& settings, const std::vector<Aggregates>& earlier);

/// One V-cycle from a zero guess. It is Hermitian if A is.
class Multigrid final : public LinearMap {
 public:
  /// The aggregates of an `earlier` one are kept if its matrix had the same pattern.
  Multigrid(const Matrix& a, const Settings& settings, const Hints& hints = {},
            const Multigrid* earlier = nullptr);

  void apply(Operation op, const double* b, double* x) const override;
  Size bytes() const override;

  const std::vector<Level>& levels() const { return hierarchy_.levels; }
  Index nodeSize() const { return nodeSize_; }
  bool single() const { return hierarchy_.single; }
  /// A is Hermitian, and no level has shown a sign that it is not positive semidefinite.
  bool definite() const { return hermitian_ && hierarchy_.pivots.positive; }

 private:
  void cycle(Operation op, std::size_t k, const double* b, double* x, double* work) const;
  /// The doubles that level k takes from the work space for itself.
  Size ownWork(std::size_t k) const;

  bool hermitian_;
  Index nodeSize_ = 1;
  std::uint64_t patternHash_ = 0;
  Hierarchy hierarchy_;
};

}  // namespace skewsolve::multigrid
