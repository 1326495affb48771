#include "sparse/matrix.hpp"

#include <algorithm>

#include "base/error.hpp"
#include "kernels/entrywise.hpp"
#include "sparse/algebra.hpp"
#include "sparse/disorder.hpp"
#include "sparse/layouts.hpp"
#include "sparse/packed_rows.hpp"
#include "sparse/rounding.hpp"

namespace skewsolve {
namespace {

template <class T>
void requireFinite(const Csr<T>& a) {
  constexpr Size width = widthOf(fieldOf<T>);
  const Size bad = firstNonFinite(doubles(a.value.data()), a.entries() * width);
  if (bad < 0) return;
  const Size row = std::upper_bound(a.start.begin(), a.start.end(), bad / width) - a.start.begin();
  fail(code::notFinite, "The entry in row ", row - 1, ", column ", a.column[bad / width],
       " overflows. Scale the matrix down.");
}

/// The same pass finds out whether all entries are finite and none is zero, as is usual.
template <class T>
RowSummary summarizeRows(const Csr<T>& a, bool& isClean) {
  RowSummary summary;
  bool hasZero = false;
  double total = 0;
  for (Index i = 0; i < a.rows; ++i) {
    double size = 0;
    T sum{};
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      size += magnitude(a.value[p]);
      sum += a.value[p];
      hasZero |= a.value[p] == T{};
    }
    total += size;
    summary.include(size, magnitude(sum));
  }
  isClean = !hasZero && isFinite(total);
  return summary;
}

template <class T>
std::shared_ptr<Matrix> chooseLayout(Csr<T> a, const Symmetries& symmetries, LayoutKind layout) {
  if (layout == LayoutKind::deferred) return makeDeferredLayout(std::move(a));
  const bool automatic = layout == LayoutKind::automatic;
  if (automatic || layout == LayoutKind::diagonals) {
    if (auto diagonals = makeDiagonalLayout(a, symmetries, !automatic)) return diagonals;
  }
  if (symmetries.mirror && (automatic ? isScattered(a) : layout == LayoutKind::halfTiles)) {
    return makeTileLayout(a, symmetries);
  }
  if ((automatic || layout == LayoutKind::halfRows) && symmetries.mirror) {
    return makeHalfLayout(a, symmetries, nodesIfLarge(a));
  }
  if (automatic || layout == LayoutKind::rows) return makeRowLayout(std::move(a));
  fail(code::structure, "This matrix cannot be held in the requested layout.");
}

}  // namespace

template <>
Csr<double> Matrix::toCsr() const {
  if (field() != Field::real) fail(code::structure, "This needs a real matrix.");
  return static_cast<const MatrixOf<double>&>(*this).expand();
}

template <>
Csr<Complex> Matrix::toCsr() const {
  if (field() == Field::complex) return static_cast<const MatrixOf<Complex>&>(*this).expand();
  Csr<double> real = toCsr<double>();
  Csr<Complex> widened;
  widened.value.assign(real.value.begin(), real.value.end());
  static_cast<Pattern&>(widened) = std::move(static_cast<Pattern&>(real));
  return widened;
}

template <class T>
std::shared_ptr<const Matrix> makeMatrix(Csr<T> a, LayoutKind layout, Structure expected) {
  bool isClean = false;
  const RowSummary rowSummary = summarizeRows(a, isClean);
  if (!isClean) {
    requireFinite(a);
    removeZeros(a);
  }
  const Symmetries symmetries = findSymmetries(a);
  const Index nonzeros = a.entries();
  if (layout == LayoutKind::deferred && nonzeros < fewestDeferredEntries) {
    layout = LayoutKind::automatic;
  }
  const bool disordered = layout != LayoutKind::deferred && isDisordered(a);
  const bool isPlain = symmetries.structures == Symmetries{}.structures;
  const bool mayBeRounded = a.rows == a.cols && (isPlain || !symmetries.has(expected));
  std::optional<Csr<T>> rounding = mayBeRounded ? splitOffRounding(a, expected) : std::nullopt;
  std::shared_ptr<Matrix> matrix =
      rounding ? makeRoundedLayout(makeMatrix(std::move(a), layout), std::move(*rounding))
               : chooseLayout(std::move(a), symmetries, layout);
  matrix->describe(symmetries, rowSummary, nonzeros);
  matrix->isDisordered_ = disordered && matrix->layout() != LayoutKind::diagonals;
  return matrix;
}

template <class T>
std::shared_ptr<const Matrix> makeRenumbered(const Matrix& a, Csr<T> permuted, const Nodes& nodes) {
  std::shared_ptr<Matrix> matrix = a.symmetries().mirror
                                       ? makeHalfLayout(permuted, a.symmetries(), nodes)
                                       : makeRowLayout(std::move(permuted));
  matrix->describe(a.symmetries(), a.rowSummary(), a.nonzeros());
  return matrix;
}

template <class T>
std::shared_ptr<const Matrix> makeTransposed(const Matrix& a, Csr<T> transposed) {
  if (a.nonzeros() < fewestDeferredEntries) return makeMatrix(std::move(transposed));
  bool isClean = false;
  const RowSummary rowSummary = summarizeRows(transposed, isClean);
  const std::shared_ptr<Matrix> matrix = makeDeferredLayout(std::move(transposed));
  matrix->describe(a.symmetries(), rowSummary, a.nonzeros());
  return matrix;
}

template std::shared_ptr<const Matrix> makeTransposed(const Matrix&, Csr<double>);
template std::shared_ptr<const Matrix> makeTransposed(const Matrix&, Csr<Complex>);
template std::shared_ptr<const Matrix> makeMatrix(Csr<double>, LayoutKind, Structure);
template std::shared_ptr<const Matrix> makeMatrix(Csr<Complex>, LayoutKind, Structure);
template std::shared_ptr<const Matrix> makeRenumbered(const Matrix&, Csr<double>, const Nodes&);
template std::shared_ptr<const Matrix> makeRenumbered(const Matrix&, Csr<Complex>, const Nodes&);

}  // namespace skewsolve
