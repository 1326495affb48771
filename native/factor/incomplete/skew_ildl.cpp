// Crout L·D·Lᵀ of a skew-symmetric matrix, each block of D being [0 −d; d 0] (Lau 2009).
#include "base/error.hpp"
#include "factor/incomplete/adaptive.hpp"
#include "factor/incomplete/crout.hpp"
#include "factor/incomplete/framing.hpp"

namespace skewsolve::incomplete {
namespace {

/// S[i, j] and −S[j, i] are summed separately, so they differ by rounding.
constexpr double slack = 1 + 1e-12;

/// The left half takes √|d|·I, and the right half the rest.
template <class T>
void invertPivot(T d, Ldu<T>& ldu) {
  const double root = std::sqrt(magnitude(d));
  const auto left = Block2<T>::diagonal(1 / root, 1 / root);
  ldu.leftInverse.push(left);
  ldu.rightInverse.push(Block2<T>{T{}, T{root} / d, T{-root} / d, T{}});
  if (ldu.absoluteRightInverse) ldu.absoluteRightInverse->push(left);
}

template <class T>
class SkewLdl {
 public:
  SkewLdl(const Csr<T>& a, const SkewIldlSettings& settings)
      : a_(a),
        settings_(settings),
        crout_(a, mirrorOf(Structure::skew)),
        first_(a.rows),
        second_(a.rows),
        blocks_(settings.rule == DropRule::entry ? 0 : a.rows / 2) {
    if (settings.absolute) ldu_.absoluteRightInverse.emplace();
  }

  Ldu<T> run(Frame&& frame) {
    while (crout_.remaining() > 0) {
      choosePivot();
      T d = first_.entries[second_.label];
      if (!(magnitude(d) > vanishedPivot)) {
        d = 1;
        ++ldu_.report.substitutedPivots;
      }
      const Block2<T> pivot{T{}, -d, d, T{}};
      crout_.divide(first_, second_, pivot);
      drop();
      crout_.store(first_, second_, pivot);
      invertPivot(d, ldu_);
    }
    ldu_.frame = std::move(frame);
    crout_.finish(ldu_);
    return std::move(ldu_);
  }

 private:
  void build(SchurColumn<T>& column, Index label) {
    crout_.build(column, label);
    crout_.findLargest(column);
  }

  bool acceptable() const {
    const double largest = std::max(first_.largest.size, second_.largest.size);
    return !(magnitude(first_.entries[second_.label]) * slack < settings_.pivotThreshold * largest);
  }

  /// Leaves the pivot's columns in first_ and second_.
  void choosePivot() {
    build(first_, crout_.next());
    build(second_, crout_.next(1));
    if (settings_.pivoting == SkewPivoting::none) return;
    if (acceptable() && first_.entries[second_.label] != T{}) return;
    if (second_.largest.size > first_.largest.size) std::swap(first_, second_);
    if (first_.largest.size == 0) return;
    for (;; std::swap(first_, second_)) {
      build(second_, first_.largest.label);
      const bool rises = second_.largest.size > first_.largest.size;
      const bool dense = crout_.isDense(second_.label);
      if (settings_.pivoting == SkewPivoting::partial || acceptable() || !rises || dense) return;
    }
  }

  void drop() {
    const Dropping& dropping = settings_.dropping;
    if (settings_.rule == DropRule::entry) {
      for (SchurColumn<T>* column : {&first_, &second_}) {
        crout_.drop(*column, dropping.tolerance * crout_.norm(*column, Norm::two), dropping.cap);
      }
      return;
    }
    settings_.rule == DropRule::block ? listLargeBlocks() : listBlocksOfA();
    for (SchurColumn<T>* column : {&first_, &second_}) {
      for (const Index row : column->entries) {
        if (!blocks_.has(blockOf(row))) column->entries.at(row) = T{};
      }
    }
    blocks_.clear();
  }

  /// Rows are paired by their present positions.
  Index blockOf(Index label) const { return crout_.position(label) / 2; }

  void addToBlock(Index block, double amount) {
    if (!blocks_.has(block)) blocks_.insert(block, 0);
    blocks_.at(block) += amount;
  }

  void listLargeBlocks() {
    for (const SchurColumn<T>* column : {&first_, &second_}) {
      for (const Index row : column->entries) {
        addToBlock(blockOf(row), squaredMagnitude(column->entries[row]));
      }
    }
    const double least = settings_.dropping.tolerance * std::hypot(crout_.norm(first_, Norm::two),
                                                                   crout_.norm(second_, Norm::two));
    kept_.clear();
    for (const Index block : blocks_) {
      const double size = std::sqrt(blocks_[block]);
      if (size > least) kept_.push_back({block, size});
    }
    keepLargest(kept_, settings_.dropping.cap);
    blocks_.clear();
    for (const Candidate& block : kept_) blocks_.insert(block.label, 0);
  }

  void listBlocksOfA() {
    for (const Index label : {first_.label, second_.label}) {
      for (Index p = a_.start[label]; p < a_.start[label + 1]; ++p) {
        addToBlock(blockOf(a_.column[p]), 0);
      }
    }
  }

  const Csr<T>& a_;
  const SkewIldlSettings& settings_;
  Crout<T> crout_;
  SchurColumn<T> first_;
  SchurColumn<T> second_;
  /// The 2×2 blocks of the pivot's columns that are kept.
  Accumulator<double> blocks_;
  Array<Candidate> kept_;
  Ldu<T> ldu_;
};

template <class T>
FactorPointer skewIldlOf(const Matrix& a, const SkewIldlSettings& settings) {
  if (settings.dropping.adaptive) {
    const auto invert = [&](const BlockDiagonal<T>& pivots, Ldu<T>& ldu) {
      if (settings.absolute) ldu.absoluteRightInverse.emplace();
      for (const auto& pair : pivots.pairs) invertPivot(pair.block.c, ldu);
    };
    return adaptiveLdl<T>(a, a.toCsr<T>(), mirrorOf(Structure::skew),
                          {settings.dropping.tolerance, settings.precision}, invert);
  }
  Framed<T> framed =
      frameSymmetric(a.toCsr<T>(), settings.scaling, settings.ordering, Leftovers::paired);
  Ldu<T> ldu = SkewLdl<T>(framed.matrix, settings).run(std::move(framed.frame));
  return makeFactor(std::move(ldu), &a, settings.precision);
}

}  // namespace

FactorPointer skewIldl(const Matrix& a, const SkewIldlSettings& settings) {
  const char* name = settings.rule == DropRule::pattern ? "skew-ildl0" : "skew-ildl";
  requireSquare(a, name);
  if (!a.symmetries().has(Structure::skew)) {
    fail(code::structure, "'", name, "' needs a skew-symmetric matrix, with Aᵀ = −A and so a zero ",
         "diagonal. Use 'ildl' for a symmetric one and 'ilut' for a general one.");
  }
  if (settings.absolute && a.field() == Field::complex) {
    fail(code::structure, "The absolute form of '", name, "' needs a real matrix.");
  }
  if (a.rows() % 2 != 0) {
    fail(code::factorization, "A skew-symmetric matrix of odd order (", a.rows(), ") is singular, ",
         "so '", name, "' cannot pair its rows. The method 'skew-minres', with no preconditioner, ",
         "finds a least-squares solution.");
  }
  return withScalar(a.field(), [&](auto zero) { return skewIldlOf<decltype(zero)>(a, settings); });
}

}  // namespace skewsolve::incomplete
