// A finished factorization, and what can be read off it.
#pragma once

#include "factor/multifrontal/analysis.hpp"
#include "factor/multifrontal/numeric.hpp"
#include "sparse/entry_positions.hpp"

namespace skewsolve::multifrontal {

/// The rows of A, or its columns, by label.
struct Labelling {
  Array<Index> index;
  Array<double> scale;
};

/// The matrix with entries rows.scale[i]·A[rows.index[i], columns.index[j]]·columns.scale[j] is
/// L·D·Rᵀ, with the fronts' interchanges, plus `coupling`.
template <class T>
struct Factors : FactoredFronts<T> {
  std::shared_ptr<const Analysis> analysis;
  Labelling rows;
  Labelling columns;
  /// The entries outside the diagonal blocks, if there are several.
  Csr<Wide<T>> coupling;
  /// As in the PivotPlan that gave the scales.
  bool dependsOnUnits = false;
  bool loose = false;

  Size bytes() const {
    Size total = analysis->bytes() + coupling.bytes() +
                 bytesOf(this->fronts, rows.index, rows.scale, columns.index, columns.scale);
    for (const FrontStorage<T>& part : this->storage) total += part.bytes();
    return total;
  }

  /// Calls body(pivot, row label, column label) in the order of elimination. A 2×2 pivot comes
  /// twice, and its other row is at &pivot + pivot.mate.
  template <class Body>
  void forEachPivot(const Body& body) const {
    for (const Front<T>& front : this->fronts) {
      for (Index k = 0; k < front.eliminated; ++k) {
        body(front.pivots[k], front.rowLabel[k], front.columnLabel[k]);
      }
    }
  }
};

struct Summary {
  /// The nonzeros of L + U, of L + D, or of the Cholesky factor; a skew D counts beside the unit
  /// diagonal of L.
  Size fill = 0;
  Index rank = 0;
  /// The negative eigenvalues of a Hermitian matrix, apart from negligible ones.
  Index negative = 0;
  /// How often a pivot moved up to a parent front.
  Size delays = 0;
};

/// sign·exp(logAbs), which may be far outside the range of a double.
struct SignedLog {
  Complex sign = 1;
  double logAbs = 0;
};

/// A[rowOrder, columnOrder] = lower·pivots·upper, with the scaling undone.
struct ExplicitFactors {
  Permutation rowOrder;
  Permutation columnOrder;
  std::shared_ptr<const Matrix> lower;
  std::shared_ptr<const Matrix> pivots;
  std::shared_ptr<const Matrix> upper;
};

/// In the numbering of A.
template <class T>
Scaling scalingOf(const Factors<T>& factors);

template <class T>
Summary summarize(const Factors<T>& factors);

/// These two are for a matrix of full rank, which for the Pfaffian is skew.
template <class T>
SignedLog determinantOf(const Factors<T>& factors);
template <class T>
SignedLog pfaffianOf(const Factors<T>& factors);

template <class T>
void visitPositionsOf(const Factors<T>& factors, const PositionVisitor& visit);

/// There must be no coupling.
template <class T>
ExplicitFactors explicitFactorsOf(const Factors<T>& factors);

}  // namespace skewsolve::multifrontal
