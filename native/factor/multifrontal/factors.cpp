#include "factor/multifrontal/factors.hpp"

#include "sparse/algebra.hpp"

namespace skewsolve::multifrontal {
namespace {

/// The determinant of the 2×2 block that starts with this row.
template <class T>
T pairDeterminant(const Pivot<T>& first) {
  const Pivot<T>& second = (&first)[1];
  return first.diagonal * second.diagonal - first.coupling * second.coupling;
}

/// mantissa·2^exponent, which neither overflows nor adds up the errors of n logarithms.
class LongProduct {
 public:
  void multiplyBy(Complex factor) {
    mantissa_ *= factor;
    int shift = 0;
    std::frexp(largestPart(mantissa_), &shift);
    mantissa_ = {std::ldexp(mantissa_.re, -shift), std::ldexp(mantissa_.im, -shift)};
    exponent_ += shift;
  }
  void divideByPowerOfTwo(double scale) { exponent_ -= std::ilogb(scale); }
  void multiplyBySignOf(Permutation order) {
    for (Index i = 0; i < static_cast<Index>(order.size()); ++i) {
      for (; order[i] != i; mantissa_ = -mantissa_) std::swap(order[i], order[order[i]]);
    }
  }
  SignedLog value() const {
    const double size = magnitude(mantissa_);
    return {mantissa_ / size, std::log(size) + static_cast<double>(exponent_) * std::log(2.0)};
  }

 private:
  Complex mantissa_ = 1;
  Size exponent_ = 0;
};

/// The rows of A in the order of elimination, or its columns. A bipartite pivot has one of each.
template <class T>
Permutation eliminationOrder(const Factors<T>& factors, bool ofColumns) {
  const bool both = factors.analysis->sides.has_value();
  Permutation order;
  order.reserve(factors.analysis->order);
  factors.forEachPivot([&](const Pivot<T>& /*pivot*/, Index row, Index column) {
    if (both || !ofColumns) order.push_back(factors.rows.index[row]);
    if (both || ofColumns) order.push_back(factors.columns.index[column]);
  });
  return order;
}

/// Calls body(row, entry) for the nonzeros of each column of L, or of R, and endColumn() after
/// each. Rows are numbered in the order of elimination, and the scaling is undone.
template <class T, class Body, class EndColumn>
void forEachEntry(const Factors<T>& factors, bool ofRight, const Body& body,
                  const EndColumn& endColumn) {
  const Permutation place = inverse(eliminationOrder(factors, ofRight));
  const auto visitColumn = [&](Index f, Index k, bool right) {
    const Front<T>& front = factors.fronts[f];
    const auto& [index, scale] = right ? factors.columns : factors.rows;
    const Index* labels = right ? front.columnLabel : front.rowLabel;
    const Index* border = factors.analysis->tree.border(f);
    const T* column = (right ? front.upper : front.lower).column(k);
    for (Index i = k; i < front.order(); ++i) {
      const Index label = i < front.candidates ? labels[i] : border[i - front.candidates];
      const T entry = i == k ? 1 : column[i] * (scale[labels[k]] / scale[label]);
      if (entry != T(0)) body(place[index[label]], entry);
    }
    endColumn();
  };
  const bool both = factors.analysis->sides.has_value();
  for (Index f = 0; f < factors.analysis->tree.fronts(); ++f) {
    for (Index k = 0; k < factors.fronts[f].eliminated; ++k) {
      if (both || !ofRight) visitColumn(f, k, false);
      if (both || ofRight) visitColumn(f, k, true);
    }
  }
}

/// L or R.
template <class T>
Csr<T> triangularFactor(const Factors<T>& factors, bool right) {
  Csr<T> columns(factors.analysis->order, factors.analysis->order);
  forEachEntry(
      factors, right, [&](Index row, T entry) { columns.append(row, entry); },
      [&] { columns.endRow(); });
  return transpose(columns);
}

template <class T>
Csr<T> pivotMatrix(const Factors<T>& factors) {
  const bool both = factors.analysis->sides.has_value();
  Array<double> columnScale;
  factors.forEachPivot([&](const Pivot<T>& /*pivot*/, Index /*row*/, Index column) {
    columnScale.push_back(factors.columns.scale[column]);
  });
  Csr<T> d(factors.analysis->order, factors.analysis->order);
  Index k = 0;
  factors.forEachPivot([&](const Pivot<T>& pivot, Index row, Index /*column*/) {
    const auto unscaled = [&](T entry, Index j) {
      return entry / factors.rows.scale[row] / columnScale[j];
    };
    if (both) {
      d.append(2 * k + 1, unscaled(pivot.diagonal, k));
      d.endRow();
      d.append(2 * k, -unscaled(pivot.diagonal, k));
    } else {
      if (pivot.mate < 0) d.append(k - 1, unscaled(pivot.coupling, k - 1));
      d.append(k, unscaled(pivot.diagonal, k));
      if (pivot.mate > 0) d.append(k + 1, unscaled(pivot.coupling, k + 1));
    }
    d.endRow();
    ++k;
  });
  return d;
}

}  // namespace

template <class T>
Scaling scalingOf(const Factors<T>& factors) {
  const Index n = factors.analysis->order;
  Scaling scaling{Array<double>(n), Array<double>(n)};
  const auto spread = [](const Labelling& from, Array<double>& to) {
    for (std::size_t k = 0; k < from.index.size(); ++k) to[from.index[k]] = from.scale[k];
  };
  spread(factors.rows, scaling.rowScale);
  spread(factors.columns, scaling.columnScale);
  if (factors.analysis->sides) {
    spread(factors.columns, scaling.rowScale);
    spread(factors.rows, scaling.columnScale);
  }
  return scaling;
}

template <class T>
Summary summarize(const Factors<T>& factors) {
  const Analysis& analysis = *factors.analysis;
  Summary summary;
  summary.fill = Size{analysis.order} + factors.coupling.entries();
  for (const FrontStorage<T>& storage : factors.storage) {
    summary.fill += storage.tally.nonzeros;
    summary.delays += storage.delays;
  }
  factors.forEachPivot([&](const Pivot<Wide<T>>& pivot, Index /*row*/, Index /*column*/) {
    if (pivot.diagonal != Wide<T>(0) && analysis.sides) summary.fill += 2;
    if (pivot.mate != 0) ++summary.fill;
    if (pivot.negligible) return;
    summary.rank += analysis.sides ? 2 : 1;
    // A pair with a negative determinant has one eigenvalue of each sign.
    const bool mixed =
        pivot.mate != 0 && realPart(pairDeterminant((&pivot)[pivot.mate > 0 ? 0 : -1])) < 0;
    if (mixed ? pivot.mate > 0 : realPart(pivot.diagonal) < 0) ++summary.negative;
  });
  return summary;
}

template <class T>
SignedLog determinantOf(const Factors<T>& factors) {
  if (factors.analysis->settings.method == Method::skewLdl) {
    const SignedLog root = pfaffianOf(factors);
    return {root.sign * root.sign, 2 * root.logAbs};
  }
  LongProduct product;
  factors.forEachPivot([&](const Pivot<T>& pivot, Index row, Index column) {
    if (pivot.mate == 0) product.multiplyBy(pivot.diagonal);
    if (pivot.mate > 0) product.multiplyBy(pairDeterminant(pivot));
    product.divideByPowerOfTwo(factors.rows.scale[row]);
    product.divideByPowerOfTwo(factors.columns.scale[column]);
  });
  product.multiplyBySignOf(eliminationOrder(factors, false));
  product.multiplyBySignOf(eliminationOrder(factors, true));
  return product.value();
}

/// Pf(P·A·Pᵀ) = det P·Pf A, and the Pfaffian of D is the product of its entries above the diagonal.
template <class T>
SignedLog pfaffianOf(const Factors<T>& factors) {
  const bool bipartite = factors.analysis->sides.has_value();
  LongProduct product;
  factors.forEachPivot([&](const Pivot<T>& pivot, Index row, Index column) {
    if (pivot.mate >= 0) product.multiplyBy(bipartite ? pivot.diagonal : pivot.coupling);
    product.divideByPowerOfTwo(factors.rows.scale[row]);
    if (bipartite) product.divideByPowerOfTwo(factors.columns.scale[column]);
  });
  product.multiplyBySignOf(eliminationOrder(factors, false));
  return product.value();
}

template <class T>
void visitPositionsOf(const Factors<T>& factors, const PositionVisitor& visit) {
  Index k = 0;
  const auto next = [&] { ++k; };
  forEachEntry(
      factors, false, [&](Index row, T /*entry*/) { visit(row, k); }, next);
  if (factors.analysis->settings.method != Method::lu) {
    visitPositions(pivotMatrix(factors), [&](Index i, Index j) {
      if (j < i) visit(i, j);
    });
    return;
  }
  k = 0;
  const auto visitUpper = [&](Index column, T /*entry*/) {
    if (column > k) visit(k, column);
  };
  forEachEntry(factors, true, visitUpper, next);
  const Permutation rowPlace = inverse(eliminationOrder(factors, false));
  const Permutation columnPlace = inverse(eliminationOrder(factors, true));
  visitPositions(factors.coupling, [&](Index i, Index j) {
    visit(rowPlace[factors.rows.index[i]], columnPlace[factors.columns.index[j]]);
  });
}

template <class T>
ExplicitFactors explicitFactorsOf(const Factors<T>& factors) {
  ExplicitFactors result;
  result.rowOrder = eliminationOrder(factors, false);
  result.columnOrder = eliminationOrder(factors, true);
  const auto matrixOf = [](Csr<T> a) { return makeMatrix(std::move(a), LayoutKind::rows); };
  result.lower = matrixOf(triangularFactor(factors, false));
  result.pivots = matrixOf(pivotMatrix(factors));
  const bool conjugate = mirrorOf(factors.analysis->form).conjugate;
  result.upper = matrixOf(transpose(triangularFactor(factors, true), conjugate));
  return result;
}

template Scaling scalingOf(const Factors<float>&);
template Scaling scalingOf(const Factors<SingleComplex>&);
template Scaling scalingOf(const Factors<double>&);
template Scaling scalingOf(const Factors<Complex>&);
template Summary summarize(const Factors<float>&);
template Summary summarize(const Factors<SingleComplex>&);
template Summary summarize(const Factors<double>&);
template Summary summarize(const Factors<Complex>&);
template SignedLog determinantOf(const Factors<double>&);
template SignedLog determinantOf(const Factors<Complex>&);
template SignedLog pfaffianOf(const Factors<double>&);
template SignedLog pfaffianOf(const Factors<Complex>&);
template void visitPositionsOf(const Factors<double>&, const PositionVisitor&);
template void visitPositionsOf(const Factors<Complex>&, const PositionVisitor&);
template ExplicitFactors explicitFactorsOf(const Factors<double>&);
template ExplicitFactors explicitFactorsOf(const Factors<Complex>&);

}  // namespace skewsolve::multifrontal
