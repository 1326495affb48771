#include <algorithm>

#include "factor/multigrid/block_matrix.hpp"
#include "factor/multigrid/forest.hpp"
#include "factor/multigrid/galerkin.hpp"
#include "factor/multigrid/level_matrix.hpp"
#include "factor/multigrid/multigrid.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::multigrid {
namespace {

/// Coarsening ends where a level would keep more than this share of the rows.
constexpr double slowestCoarsening = 0.8;
/// A prolongator is smoothed only if the next level then has at most this many times the entries.
constexpr double mostFill = 1.25;
/// The most that a level's diagonal may span, as a power of two, for single precision to hold it.
constexpr int widestSingleRange = 160;

template <class T>
bool hasBothSigns(const Array<T>& diagonal) {
  const auto isNegative = [](T entry) { return realPart(entry) < 0; };
  return std::any_of(diagonal.begin(), diagonal.end(), isNegative) &&
         !std::all_of(diagonal.begin(), diagonal.end(), isNegative);
}

/// Builds the levels from the finest down, holding the one that it is working on.
template <class E>
class Coarsener {
  using T = ScalarOf<E>;
  static constexpr int order = orderOf<E>;

 public:
  Coarsener(bool hermitian, const Settings& settings, const std::vector<Aggregates>& earlier)
      : settings_(settings), earlier_(earlier), hermitian_(hermitian) {}

  Hierarchy run(Csr<T> a, Array<T> diagonal, const Unknowns& unknowns) && {
    result_.single = settings_.precision != Precision::full;
    addLevel(a.rows, a.entries());
    current_ = finestLevel<E>(std::move(a), std::move(diagonal), unknowns, result_.place);
    while (coarsen(result_.levels.back())) {
      const Array<double>& size = current_.size;
      const T* numbers = scalars<T>(doubles(current_.a.value.data()));
      const Size count = Size{current_.a.entries()} * order * order;
      addLevel(static_cast<Index>(current_.size.size() - std::count(size.begin(), size.end(), 0.0)),
               count - std::count(numbers, numbers + count, T{}));
    }
    return std::move(result_);
  }

 private:
  void addLevel(Index unknowns, Size nonzeros) {
    Level& level = result_.levels.emplace_back();
    level.unknowns = unknowns;
    level.nonzeros = nonzeros;
  }

  /// Completes the current level, and moves on to the next unless it is the last.
  bool coarsen(Level& level) {
    const Csr<E>& a = current_.a;
    level.length = a.rows * strideOf<E>;
    if (level.unknowns <= settings_.coarsestSize) {
      level.smoother = exactSolver(a, current_.size, result_.pivots);
      return false;
    }
    inverse_ = inverseDiagonal(current_, result_.pivots);
    isMesh_ = isMesh_ && (current_.candidates.count > 0 || !isNetwork(a));
    Csr<E> adjoint;
    Strength strong;
    std::optional<Aggregates> aggregates = useForest(level);
    if (!aggregates) {
      if (!hermitian_) adjoint = adjointOf(a);
      level.smoother = smootherFor(adjoint);
      aggregates = aggregateNodes(strong);
    }
    const Csr<E> tentative =
        tentativeProlongator<E>(*aggregates, current_.size, current_.candidates);
    if (tentative.cols == 0 || tentative.cols > slowestCoarsening * a.rows) return false;
    result_.aggregates.push_back(std::move(*aggregates));
    current_.a = coarseMatrix(level, tentative, strong, std::move(adjoint));
    current_.diagonal = diagonalBlocks(current_.a);
    current_.size = coarseSizes(tentative, current_.size);
    return true;
  }

  /// Also gives the level its transfers. R is built from A* as P is from A.
  Csr<E> coarseMatrix(Level& level, const Csr<E>& tentative, const Strength& strong,
                      Csr<E> adjoint) {
    const Csr<E>& a = current_.a;
    Csr<E> p;
    Csr<E> r;
    if (isMesh_) {
      p = smoothedProlongator(tentative, a, inverse_, strong, hermitian_);
      if (!hermitian_) {
        for (E& entry : inverse_) entry = conj(entry);
        r = smoothedProlongator(tentative, adjoint, inverse_, strongEntries(adjoint), false);
        adjoint = {};
      }
      r = adjointOf(hermitian_ ? p : r);
      const double width = std::max(static_cast<double>(tentative.entries()) / a.rows, 1.0);
      isMesh_ = galerkinEntries(r, a, p) <= mostFill * width * width * a.entries();
    }
    if (!isMesh_) r = adjointOf(tentative);
    Csr<E> coarse = galerkinProduct(r, a, isMesh_ ? p : tentative, hermitian_);
    level.restriction = level.prolongation = makeTransfer(std::move(r), result_.single);
    if (isMesh_ && !hermitian_) level.prolongation = makeTransfer(adjointOf(p), result_.single);
    return coarse;
  }

  /// Gives a network with heavy edges a forest to smooth with. So it does the dense levels below
  /// one, since a sweep over those would cost more than all the rest.
  std::optional<Aggregates> useForest([[maybe_unused]] Level& level) {
    if constexpr (std::is_same_v<E, double>) {
      const auto& [a, diagonal, size, candidates] = current_;
      if (isMesh_ || !hermitian_ || candidates.count > 0) return std::nullopt;
      const bool dense = 16 * level.nonzeros > result_.levels.front().nonzeros;
      if (!(belowForest_ && dense) && !hasHeavyEdges(a, inverse_)) return std::nullopt;
      if (const auto forest = heaviestForest(a, size)) {
        belowForest_ = true;
        level.smoother = forestSolver(*forest, diagonal, size);
        return known() ? *known() : subtreesOf(*forest, a.rows);
      }
    }
    return std::nullopt;
  }

  std::unique_ptr<const Smoother> smootherFor(const Csr<E>& adjoint) {
    double least = std::numeric_limits<double>::max();
    double largest = std::numeric_limits<double>::min();
    for (const double size : current_.size) {
      least = size > 0 ? std::min(least, size) : least;
      largest = std::max(largest, size);
    }
    const int range = std::ilogb(largest) - std::ilogb(least);
    const int middle = std::clamp(std::ilogb(least) + range / 2, -1000, 1000);
    const bool single = result_.single && range <= widestSingleRange;
    if (result_.levels.size() == 1) result_.single = single;
    Smoothing smoothing{settings_.sweeps, single, std::ldexp(1.0, middle)};
    if constexpr (order == 1) {
      // Gauss–Seidel can grow without bound on a matrix that is plainly indefinite.
      if (!hermitian_ || hasBothSigns(inverse_)) {
        smoothing.steps = (smoothing.steps + 1) / 2;
        return diagonalIlu(current_.a, hermitian_ ? current_.a : adjoint, inverse_, smoothing);
      }
    }
    return gaussSeidel(current_.a, inverse_, smoothing);
  }

  static Array<T> reciprocals(Array<T> numbers) {
    for (T& number : numbers) number = T{1} / number;
    return numbers;
  }

  /// Weak entries can be lumped only where the near null space is constant.
  Strength strongEntries(const Csr<E>& a) const {
    if constexpr (order == 1) {
      if (current_.candidates.count == 0) {
        return strongCouplings(a, reciprocals(inverse_), settings_.strengthThreshold);
      }
    }
    return Strength(a.entries(), 1);
  }

  /// Also finds the entries of A that smooth the prolongator.
  Aggregates aggregateNodes(Strength& strong) const {
    const auto& [a, diagonal, size, candidates] = current_;
    strong = strongEntries(a);
    if (known() && (order == 1 || candidates.count > 0)) return *known();
    if constexpr (order == 1) {
      if (candidates.count == 0) return aggregate(a, strong);
    }
    const Csr<double> couplings = nodeCouplings(a, size, candidates.nodeStart);
    const Strength between =
        strongCouplings(couplings, diagonalOf(couplings), settings_.strengthThreshold);
    if (candidates.count == 0) strong = between;
    return known() ? *known() : aggregate(couplings, between);
  }

  /// The earlier hierarchy's aggregates for this level, or null.
  const Aggregates* known() const {
    const std::size_t k = result_.aggregates.size();
    if (k >= earlier_.size()) return nullptr;
    return static_cast<Index>(earlier_[k].ofNode.size()) == current_.nodeCount() ? &earlier_[k]
                                                                                 : nullptr;
  }

  const Settings& settings_;
  const std::vector<Aggregates>& earlier_;
  bool hermitian_;
  Hierarchy result_;
  LevelMatrix<E> current_;
  Array<E> inverse_;
  /// False from the first level whose neighbours share so few aggregates that a smoothed
  /// prolongator would fill the next.
  bool isMesh_ = true;
  bool belowForest_ = false;
};

}  // namespace

template <class T>
Hierarchy buildHierarchy(Csr<T> a, bool hermitian, const Unknowns& unknowns,
                         const Settings& settings, const std::vector<Aggregates>& earlier) {
  Array<T> diagonal = diagonalBlocks(a);
  const auto coarsen = [&](auto entry) {
    return Coarsener<decltype(entry)>(hermitian, settings, earlier)
        .run(std::move(a), std::move(diagonal), unknowns);
  };
  if constexpr (!isComplex<T>) {
    const Index nodeSize = unknowns.nodes.size;
    const bool fillsBlocks = unknowns.vectorCount == 0 || unknowns.vectorCount >= nodeSize;
    if (hermitian && nodeSize > 1 && fillsBlocks && a.rows > settings.coarsestSize &&
        !hasBothSigns(diagonal)) {
      return nodeSize % 2 == 0 && nodeSize % 3 != 0 ? coarsen(Block<2>{}) : coarsen(Block<3>{});
    }
  }
  return coarsen(T{});
}

template Hierarchy buildHierarchy(Csr<double>, bool, const Unknowns&, const Settings&,
                                  const std::vector<Aggregates>&);
template Hierarchy buildHierarchy(Csr<Complex>, bool, const Unknowns&, const Settings&,
                                  const std::vector<Aggregates>&);

}  // namespace skewsolve::multigrid
