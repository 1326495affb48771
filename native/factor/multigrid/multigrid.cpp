#include "factor/multigrid/multigrid.hpp"

#include <algorithm>

#include "parallel/thread_pool.hpp"

namespace skewsolve::multigrid {
namespace {

/// Rounding to single precision adds errors of about 10⁻¹⁴ times the condition number in energy.
constexpr double leastPivotForSingle = 1e-10;

Size alignedLength(const Level& level) { return (level.length + 7) / 8 * 8; }

bool needsDouble(const Hierarchy& built, Precision wanted) {
  if (!built.single) return false;
  if (wanted == Precision::automatic && built.pivots.least < leastPivotForSingle) return true;
  return !std::all_of(built.levels.begin(), built.levels.end(), [](const Level& level) {
    return level.smoother->fits() &&
           (!level.restriction || (level.restriction->fits() && level.prolongation->fits()));
  });
}

/// From the length and the ends of each row. A collision would cost steps, and nothing else.
std::uint64_t hashOf(const Pattern& a) {
  std::uint64_t hash = 0;
  for (Index i = 0; i < a.rows; ++i) {
    const Index length = a.rowLength(i);
    const Size ends = length > 0 ? Size{a.column[a.start[i]]} + a.column[a.start[i + 1] - 1] : 0;
    hash = hash * 0x9e3779b97f4a7c15 + static_cast<std::uint64_t>(Size{length} << 32 | ends);
  }
  return hash;
}

}  // namespace

Multigrid::Multigrid(const Matrix& a, const Settings& settings, const Hints& hints,
                     const Multigrid* earlier)
    : LinearMap(a.rows(), a.cols(), a.field()),
      hermitian_(a.symmetries().has(Structure::hermitian)) {
  withScalar(field(), [&](auto zero) {
    using T = decltype(zero);
    Csr<T> entries = a.toCsr<T>();
    const Unknowns unknowns = describeUnknowns(entries, hints);
    nodeSize_ = unknowns.nodes.size;
    patternHash_ = hashOf(entries);
    std::vector<Aggregates> kept;
    if (earlier != nullptr && earlier->patternHash_ == patternHash_) {
      kept = earlier->hierarchy_.aggregates;
    }
    hierarchy_ = buildHierarchy(std::move(entries), hermitian_, unknowns, settings, kept);
    if (!needsDouble(hierarchy_, settings.precision)) return;
    Settings full = settings;
    full.precision = Precision::full;
    kept = std::exchange(hierarchy_, {}).aggregates;
    hierarchy_ = buildHierarchy(a.toCsr<T>(), hermitian_, unknowns, full, kept);
  });
}

Size Multigrid::ownWork(std::size_t k) const {
  const Size forNext = levels()[k].restriction ? 2 * alignedLength(levels()[k + 1]) : 0;
  return 2 * alignedLength(levels()[k]) + forNext;
}

void Multigrid::cycle(Operation op, std::size_t k, const double* b, double* x, double* work) const {
  const Level& level = levels()[k];
  const LevelVectors v{b, x, work, work + alignedLength(level)};
  level.smoother->before(op, v);
  if (level.restriction) {
    const bool plain = op == Operation::plain;
    double* deeper = work + ownWork(k);
    double* coarseX = deeper - alignedLength(levels()[k + 1]);
    double* coarseB = coarseX - alignedLength(levels()[k + 1]);
    (plain ? level.restriction : level.prolongation)
        ->restrictTo(coarseB, level.smoother->unit(), v.residual);
    cycle(op, k + 1, coarseB, coarseX, deeper);
    (plain ? level.prolongation : level.restriction)->prolongTo(x, coarseX);
  }
  level.smoother->after(op, v);
}

void Multigrid::apply(Operation op, const double* b, double* x) const {
  if (hermitian_) op = Operation::plain;
  Size total = 0;
  for (std::size_t k = 0; k < levels().size(); ++k) total += ownWork(k);
  Scratch<double> work(total);
  const Array<Index>& place = hierarchy_.place;
  if (place.empty()) return cycle(op, 0, b, x, work.data());

  const Size length = alignedLength(levels()[0]);
  Scratch<double> padded(2 * length);
  double* paddedB = padded.data();
  double* paddedX = paddedB + length;
  parallelRanges(rows(), lightWork(rows()), [&](Size begin, Size end) {
    std::fill(paddedB + (begin == 0 ? 0 : place[begin]),
              paddedB + (end == rows() ? length : place[end]), 0.0);
    for (Size i = begin; i < end; ++i) paddedB[place[i]] = b[i];
  });
  cycle(op, 0, paddedB, paddedX, work.data());
  parallelRanges(rows(), lightWork(rows()), [&](Size begin, Size end) {
    for (Size i = begin; i < end; ++i) x[i] = paddedX[place[i]];
  });
}

Size Multigrid::bytes() const {
  Size total = bytesOf(hierarchy_.place);
  for (const Aggregates& aggregates : hierarchy_.aggregates) total += bytesOf(aggregates.ofNode);
  for (const Level& level : levels()) {
    total += level.smoother->bytes();
    if (level.restriction) total += level.restriction->bytes();
    if (level.prolongation != level.restriction) total += level.prolongation->bytes();
  }
  return total;
}

}  // namespace skewsolve::multigrid
