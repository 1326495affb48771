// The ways in which a Matrix is held. Only makeMatrix chooses among them.
#pragma once

#include "base/interrupt.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve {

/// PackedRows, for any matrix. They are packed by the first product.
template <class T>
std::shared_ptr<Matrix> makeRowLayout(Csr<T> a);

/// The strict lower triangle as PackedRows, and the diagonal. A must have a mirror.
template <class T>
std::shared_ptr<Matrix> makeHalfLayout(const Csr<T>& a, const Symmetries& symmetries,
                                       const Nodes& nodes);

/// The strict lower triangle in tiles, and the diagonal. A must have a mirror.
template <class T>
std::shared_ptr<Matrix> makeTileLayout(const Csr<T>& a, const Symmetries& symmetries);

/// Whether tiles pay: x and y outgrow the cache, and most entries below the diagonal lie far from
/// the next in their row.
bool isScattered(const Pattern& a);

/// Whole diagonals without indices; only the lower ones if A has a mirror. Null if A is not square,
/// has too many diagonals or, unless `forced`, would take more memory this way than in CSR.
template <class T>
std::shared_ptr<Matrix> makeDiagonalLayout(const Csr<T>& a, const Symmetries& symmetries,
                                           bool forced);

/// The sum of a matrix that has a structure, and the rounding errors that kept it from that.
template <class T>
std::shared_ptr<Matrix> makeRoundedLayout(std::shared_ptr<const Matrix> structured,
                                          Csr<T> rounding);

/// Those rounding errors, or null if A is not held in that way.
template <class T>
const Matrix* roundingOf(const Matrix& a);

/// A smaller matrix gets its layout at once.
inline constexpr Index fewestDeferredEntries = 4096;

/// These rows, until the first product gives them one of the layouts above.
template <class T>
std::shared_ptr<Matrix> makeDeferredLayout(Csr<T> a);

/// Aᵀ or A* from its rows, with the symmetries of A, which must hold exactly or not at all.
template <class T>
std::shared_ptr<const Matrix> makeTransposed(const Matrix& a, Csr<T> transposed);

/// A* without a copy of the entries. Null where its products would be slower for that.
std::shared_ptr<const Matrix> sharedAdjoint(const std::shared_ptr<const Matrix>& a);

/// For a layout that is built by a product, whose caller does not expect it to be interrupted.
class Uninterrupted {
 public:
  Uninterrupted() : before_(std::exchange(currentInterrupt(), {})) {}
  ~Uninterrupted() { currentInterrupt() = before_; }
  Uninterrupted(const Uninterrupted&) = delete;
  Uninterrupted& operator=(const Uninterrupted&) = delete;

 private:
  Interrupt before_;
};

}  // namespace skewsolve
