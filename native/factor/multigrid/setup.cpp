#include <algorithm>

#include "base/error.hpp"
#include "factor/multigrid/multigrid.hpp"
#include "factor/multigrid/tentative.hpp"
#include "kernels/dense_block.hpp"
#include "sparse/algebra.hpp"
#include "sparse/row_builder.hpp"

namespace skewsolve::multigrid {
namespace {

/// Coarsening ends where a level would keep more than this share of the unknowns.
constexpr double slowestCoarsening = 0.8;
/// ω·ρ(D⁻¹A) in the smoothing of the prolongator.
constexpr double damping = 4.0 / 3;

template <class T>
Candidates<T> candidatesFrom(const Settings& settings, Index n) {
  const auto given = static_cast<Index>(settings.nearNullspace.size());
  if (given == 0 && settings.blockSize == 1) return {};
  const Index count = given > 0 ? given : settings.blockSize;
  Candidates<T> candidates{count, Array<T>(static_cast<Size>(n) * count), {}};
  for (Size i = 0; i <= n; i += settings.blockSize)
    candidates.nodeStart.push_back(static_cast<Index>(i));
  for (Size i = 0; i < n && given == 0; ++i) candidates.value[i * count + i % count] = 1;
  for (Index c = 0; c < given; ++c) {
    const T* vector = scalars<T>(settings.nearNullspace[c]);
    double largest = 0;
    for (Index i = 0; i < n; ++i) largest = std::max(largest, magnitude(vector[i]));
    for (Size i = 0; i < n && largest > 0; ++i)
      candidates.value[i * count + c] = vector[i] / largest;
  }
  return candidates;
}

/// R·A·P, one row of R·A at a time. A Hermitian one is mirrored from its lower triangle, so that it
/// is Hermitian to the bit.
template <class T>
Csr<T> galerkinProduct(const Csr<T>& r, Csr<T> a, const Csr<T>& p, bool hermitian) {
  a = buildRows<T>(r.rows, p.cols, [&, left = RowSum<T>(a.cols)](Index i, RowSum<T>& sum) mutable {
    left.addProduct(r, i, a);
    sum.addProduct(left, p, hermitian ? i : maxIndex);
  });
  if (!hermitian) return a;
  for (Index i = 0; i < a.rows; ++i) {
    const Index last = a.start[i + 1] - 1;
    if (a.rowLength(i) > 0 && a.column[last] == i) a.value[last] /= 2;
  }
  return add(T{1}, a, T{1}, transpose(a, true));
}

/// Builds the levels from the finest down, holding the one that it is working on.
template <class T>
class Coarsener {
 public:
  Coarsener(const std::shared_ptr<const Matrix>& matrix, const Settings& settings, bool hermitian)
      : settings_(settings),
        hermitian_(hermitian),
        matrix_(matrix),
        a_(matrix->toCsr<T>()),
        diagonal_(diagonalOf(a_)),
        size_(a_.rows),
        candidates_(candidatesFrom<T>(settings, a_.rows)) {
    for (Index i = 0; i < a_.rows; ++i) {
      size_[i] = magnitude(diagonal_[i]);
      if (size_[i] > 0) continue;
      // An isolated vertex of a Laplacian has no equation, so any diagonal serves.
      if (largestPart(a_.value.data(), a_.start[i], a_.start[i + 1]) == 0) {
        diagonal_[i] = size_[i] =
            matrix->rowSummary().largest > 0 ? matrix->rowSummary().largest : 1;
        continue;
      }
      fail(code::factorization, "amg needs a diagonal without zeros, but row ", i,
           " has one. Use a preconditioner that pivots, such as 'ilut' or 'ildl'.");
    }
  }

  /// Finishes the current level, and moves on to the next unless it is the last.
  Level nextLevel() {
    Level level{matrix_, nullptr, nullptr, nullptr};
    if (a_.rows <= settings_.coarsestSize) {
      level.smoother = exactSmoother(a_, size_);
      return level;
    }
    Csr<T> adjoint;
    if (hermitian_) {
      spectralBound_ = spectralBound(*matrix_, a_, diagonal_);
      level.smoother = chebyshevSmoother(diagonal_, spectralBound_, settings_.sweeps);
    } else {
      adjoint = transpose(a_, true);
      level.smoother = incompleteSmoother(a_, adjoint, diagonal_, (settings_.sweeps + 1) / 2);
    }

    const Strength strong = strongEntries(a_, diagonal_);
    const Csr<T> tentative = tentativeProlongator(aggregateNodes(strong), candidates_);
    if (tentative.cols == 0 || tentative.cols > slowestCoarsening * a_.rows) return level;
    Csr<T> p = smoothed(tentative, a_, diagonal_, strong);
    const bool affordable = staysSparse(p, tentative);
    if (!affordable) p = tentative;
    Csr<T> r;
    if (!hermitian_ && affordable) {
      for (T& entry : diagonal_) entry = conj(entry);
      r = smoothed(tentative, adjoint, diagonal_, strongEntries(adjoint, diagonal_));
    }
    discard(adjoint.value);
    r = transpose(r.rows > 0 ? r : p, true);

    descendTo(galerkinProduct(r, std::move(a_), p, hermitian_), tentative);
    level.prolongation = makeMatrix(std::move(p), LayoutKind::rows);
    level.restriction = makeMatrix(std::move(r), LayoutKind::rows);
    return level;
  }

 private:
  /// Weak entries can be lumped only where the near null space is the constant.
  Strength strongEntries(const Csr<T>& a, const Array<T>& diagonal) const {
    if (candidates_.count > 0) return Strength(a.entries(), 1);
    return strongCouplings(a, diagonal, settings_.strengthThreshold);
  }

  Aggregates aggregateNodes(const Strength& strong) const {
    if (candidates_.count == 0) return aggregate(a_, strong);
    const Csr<double> nodes = nodeCouplings(a_, size_, candidates_.nodeStart);
    return aggregate(nodes, strongCouplings(nodes, diagonalOf(nodes), settings_.strengthThreshold));
  }

  /// (I − ω·D⁻¹·F)·tentative, where F is A with its weak entries moved to the diagonal. Long rows
  /// are not smoothed, since each would fill a block of the next level.
  Csr<T> smoothed(const Csr<T>& tentative, const Csr<T>& a, const Array<T>& diagonal,
                  const Strength& strong) const {
    const Size longRow = 8 * (static_cast<Size>(a.entries()) / a.rows + 1);
    return buildRows<T>(a.rows, tentative.cols, [&](Index i, RowSum<T>& sum) {
      T own = 1;
      if (a.rowLength(i) <= longRow) {
        double bound = spectralBound_;
        if (!hermitian_) {
          for (Index p = a.start[i]; p < a.start[i + 1]; ++p) bound += magnitude(a.value[p]);
          bound = std::max(bound / magnitude(diagonal[i]), 1.0);
        }
        const T weight = T{-damping / bound} / diagonal[i];
        for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
          if (strong[p]) {
            sum.add(weight * a.value[p], tentative, a.column[p]);
          } else {
            own += weight * a.value[p];
          }
        }
      }
      sum.add(own, tentative, i);
    });
  }

  /// On graphs unlike meshes, neighbours share few aggregates and smoothing fills the next level.
  bool staysSparse(const Csr<T>& p, const Csr<T>& tentative) const {
    const double width = std::max(static_cast<double>(tentative.entries()) / a_.rows / 3, 1.0);
    const auto product = [&](Index i, RowSum<T>& sum) { sum.addProduct(a_, i, p); };
    return sampleEntries<T>(a_.rows, p.cols, product) <= 3 * width * a_.entries();
  }

  void descendTo(Csr<T> coarse, const Csr<T>& tentative) {
    Array<double> size(coarse.rows);
    for (Index i = 0; i < tentative.rows; ++i) {
      for (Index p = tentative.start[i]; p < tentative.start[i + 1]; ++p) {
        size[tentative.column[p]] += size_[i] * squaredMagnitude(tentative.value[p]);
      }
    }
    size_ = std::move(size);
    a_ = std::move(coarse);
    matrix_ = makeMatrix(a_);
    diagonal_ = diagonalOf(a_);
    for (Index i = 0; i < a_.rows; ++i) {
      if (magnitude(diagonal_[i]) <= negligible * size_[i]) diagonal_[i] = size_[i];
    }
  }

  const Settings& settings_;
  bool hermitian_;
  std::shared_ptr<const Matrix> matrix_;
  Csr<T> a_;
  /// Without zeros: a negligible entry is replaced by its `size_`.
  Array<T> diagonal_;
  /// How large each diagonal entry would be without cancellation.
  Array<double> size_;
  Candidates<T> candidates_;
  double spectralBound_ = 0;
};

}  // namespace

Multigrid::Multigrid(const std::shared_ptr<const Matrix>& a, const Settings& settings)
    : LinearMap(a->rows(), a->cols(), a->field()),
      hermitian_(a->symmetries().has(Structure::hermitian)) {
  withScalar(a->field(), [&](auto scalar) {
    Coarsener<decltype(scalar)> coarsener(a, settings, hermitian_);
    do levels_.push_back(coarsener.nextLevel());
    while (levels_.back().prolongation);
  });
}

}  // namespace skewsolve::multigrid
