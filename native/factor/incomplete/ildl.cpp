// Incomplete L·D·Lᵀ and L·D·L* with rook pivots (Ashcraft, Grimes and Lewis 1998; Greif, He and
// Liu 2017).
#include "base/error.hpp"
#include "factor/incomplete/adaptive.hpp"
#include "factor/incomplete/crout.hpp"
#include "factor/incomplete/framing.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

/// (1 + √17)/8, which evens out the growth from pivots of order 1 and 2 (Bunch and Parlett 1971).
constexpr double alpha = 0.6403882032022076;

template <class T>
double infinityNorm(const Csr<T>& a) {
  double norm = 0;
  for (Index i = 0; i < a.rows; ++i) {
    double sum = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) sum += magnitude(a.value[p]);
    norm = std::max(norm, sum);
  }
  return norm;
}

/// A Hermitian block as V·diag(first, second)·V*.
template <class T>
struct Eigenpairs {
  Block2<T> v;
  double first;
  double second;

  /// One Jacobi rotation, after a phase has made the block real. Its entry b is not zero.
  explicit Eigenpairs(const Block2<T>& block) {
    const double off = magnitude(block.b);
    const T phase = conj(block.b) / off;
    const double tau = (realPart(block.d) - realPart(block.a)) / (2 * off);
    const double t = std::copysign(1.0, tau) / (std::fabs(tau) + std::hypot(1.0, tau));
    const double c = 1 / std::hypot(1.0, t);
    v = {c, t * c, -t * c * phase, c * phase};
    first = realPart(block.a) - t * off;
    second = realPart(block.d) + t * off;
  }
};

/// Shares the inverse of each pivot between the halves of the factorization.
template <class T>
struct PivotSplitter {
  bool hermitian;
  bool absolute;
  /// The factors, times 1/`turn`, are those of the caller's matrix.
  T turn;
  /// For the eigenvalues of |D|.
  double floor;

  void invert(const BlockDiagonal<T>& pivots, Ldu<T>& ldu) const {
    if (absolute) ldu.absoluteRightInverse.emplace();
    pivots.forEachBlock([&](Index k, const auto& pivot) { invert(k, pivot, ldu); });
    ldu.report.definite = hermitian && turn == T{1} && ldu.report.negatives.empty();
  }

 private:
  void invert(Index k, T pivot, Ldu<T>& ldu) const {
    if (!hermitian) return ldu.rightInverse.push(T{1} / pivot);
    const Split root = split(k, realPart(pivot), ldu);
    ldu.leftInverse.push(T{root.left});
    ldu.rightInverse.push(root.right);
    if (absolute) ldu.absoluteRightInverse->push(T{root.left});
  }

  void invert(Index k, const Block2<T>& pivot, Ldu<T>& ldu) const {
    if (!hermitian) return ldu.rightInverse.push(pivot.inverse());
    const Eigenpairs<T> eigen(pivot);
    const Split one = split(k, eigen.first, ldu);
    const Split two = split(k + 1, eigen.second, ldu);
    const Block2<T> left = Block2<T>::diagonal(one.left, two.left) * eigen.v.adjoint();
    ldu.leftInverse.push(left);
    ldu.rightInverse.push(eigen.v * Block2<T>::diagonal(one.right, two.right));
    if (absolute) ldu.absoluteRightInverse->push(left.adjoint());
  }

  /// 1/λ as the product of |λ|^−½ and the rest.
  struct Split {
    double left;
    T right;
  };

  Split split(Index k, double eigenvalue, Ldu<T>& ldu) const {
    const double left = 1 / std::sqrt(std::max(std::fabs(eigenvalue), floor));
    if (eigenvalue < 0) ldu.report.negatives.push_back(k);
    return {left, std::copysign(left, eigenvalue) * turn};
  }
};

template <class T>
class RookLdl {
 public:
  RookLdl(const Csr<T>& a, const IldlSettings& settings, const PivotSplitter<T>& splitter)
      : settings_(settings),
        splitter_(splitter),
        crout_(a, Mirror{false, splitter.hermitian}),
        first_(a.rows),
        second_(a.rows) {}

  Ldu<T> run(Frame&& frame) {
    while (crout_.remaining() > 0) step();
    ldu_.frame = std::move(frame);
    crout_.finish(ldu_);
    splitter_.invert(pivots_, ldu_);
    return std::move(ldu_);
  }

 private:
  /// Builds a column and says whether its diagonal will do as a pivot.
  bool standsAlone(SchurColumn<T>& column, Index label) {
    crout_.build(column, label);
    crout_.findLargest(column);
    return column.largest.size <= vanishedPivot ||
           magnitude(column.diagonal) >= alpha * column.largest.size;
  }

  void step() {
    if (standsAlone(first_, crout_.next())) return takeSingle(first_);
    for (;; std::swap(first_, second_)) {
      const Index partner = first_.largest.label;
      const bool alone = standsAlone(second_, partner);
      if (crout_.isDense(partner)) break;
      if (alone) return takeSingle(second_);
      if (!(second_.largest.size > first_.largest.size * (1 + 1e-12))) break;
    }
    const T below = first_.entries[second_.label];
    const Block2<T> pivot{first_.diagonal, splitter_.hermitian ? conj(below) : below, below,
                          second_.diagonal};
    // Only a block with a dense row, which rook's bounds do not cover, can be singular.
    if (magnitude(pivot.determinant()) > vanishedPivot * squaredMagnitude(below)) {
      takePair(pivot);
    } else {
      takeSingle(first_);
    }
  }

  void drop(SchurColumn<T>& column) {
    const Dropping& dropping = settings_.dropping;
    crout_.drop(column, dropping.tolerance * crout_.norm(column, Norm::one), dropping.cap);
  }

  void takeSingle(SchurColumn<T>& column) {
    T pivot = column.diagonal;
    if (!(magnitude(pivot) > vanishedPivot)) {
      // A pivot as large as A's entries keeps M⁻¹ moderate, unless a floor says what to use.
      pivot = splitter_.floor > 0 ? splitter_.floor : 1;
      ++ldu_.report.substitutedPivots;
    }
    crout_.divide(column, pivot);
    drop(column);
    crout_.store(column, pivot);
    pivots_.push(pivot);
  }

  void takePair(const Block2<T>& pivot) {
    crout_.divide(first_, second_, pivot);
    drop(first_);
    drop(second_);
    crout_.store(first_, second_, pivot);
    pivots_.push(pivot);
  }

  const IldlSettings& settings_;
  PivotSplitter<T> splitter_;
  BlockDiagonal<T> pivots_;
  Crout<T> crout_;
  SchurColumn<T> first_;
  SchurColumn<T> second_;
  Ldu<T> ldu_;
};

template <class T>
FactorPointer ildlOf(const Matrix& matrix, const IldlSettings& settings) {
  const Symmetries& symmetries = matrix.symmetries();
  Csr<T> a = matrix.toCsr<T>();
  bool hermitian = symmetries.has(Structure::hermitian);
  T turn{1};
  if constexpr (isComplex<T>) {
    if (!hermitian && symmetries.has(Structure::skewHermitian)) {
      turn = {0, 1};
      for (T& entry : a.value) entry *= turn;
      hermitian = true;
    }
  }
  if (!hermitian && !symmetries.has(Structure::symmetric)) {
    fail(code::structure, "'ildl' needs a symmetric or Hermitian matrix. Use 'skew-ildl' for a ",
         "skew-symmetric one and 'ilut' for a general one.");
  }
  if (!hermitian && settings.absolute) {
    fail(code::structure, "The absolute form of 'ildl' needs a real symmetric or a Hermitian ",
         "matrix, but A is complex symmetric.");
  }
  PivotSplitter<T> splitter{hermitian, settings.absolute, turn, 0};
  if (settings.dropping.adaptive) {
    return adaptiveLdl<T>(
        matrix, std::move(a), {false, hermitian}, {settings.dropping.tolerance, settings.precision},
        [&](const BlockDiagonal<T>& pivots, Ldu<T>& ldu) { splitter.invert(pivots, ldu); });
  }
  Framed<T> framed =
      frameSymmetric(std::move(a), settings.scaling, settings.ordering, Leftovers::single);
  splitter.floor = settings.eigenvalueFloor * infinityNorm(framed.matrix);
  Ldu<T> ldu = RookLdl<T>(framed.matrix, settings, splitter).run(std::move(framed.frame));
  return makeFactor(std::move(ldu), &matrix, settings.precision);
}

}  // namespace

FactorPointer ildl(const Matrix& a, const IldlSettings& settings) {
  requireSquare(a, "ildl");
  return withScalar(a.field(), [&](auto zero) { return ildlOf<decltype(zero)>(a, settings); });
}

}  // namespace skewsolve::incomplete
