// The immutable matrix behind SparseMatrix. It stores no zeros.
#pragma once

#include <algorithm>
#include <memory>

#include "base/linear_map.hpp"
#include "kernels/sums.hpp"
#include "sparse/csr.hpp"
#include "sparse/structure.hpp"

namespace skewsolve {

/// `deferred` is `automatic`, but only once a product or a question needs the layout.
enum class LayoutKind { automatic, rows, halfRows, halfTiles, diagonals, deferred };

/// y = α·(op(A) + shift·I)·x + β·z, where z may be y, or null for β = 0.
struct Product {
  Operation op = Operation::plain;
  const double* x = nullptr;
  double* y = nullptr;
  double alpha = 1;
  double beta = 0;
  const double* z = nullptr;
  /// Whether to return ‖y‖², and w*y too if w is not null.
  bool reduce = false;
  const double* w = nullptr;
  /// Only for a square matrix.
  double shift = 0;
};

/// Without `low`: y += |op(A)|·x, for real vectors. With it: y + low −= op(A)·x in twice the
/// precision, for vectors over `field`.
struct EntryPass {
  Operation op = Operation::plain;
  const double* x = nullptr;
  double* y = nullptr;
  double* low = nullptr;
  Field field = Field::real;
  /// Without `low`: every entry that is not zero counts as 1.
  bool patternOnly = false;
};

/// A row's size is the sum of its entries' moduli.
struct RowSummary {
  /// Among the rows that are not empty.
  double least = std::numeric_limits<double>::infinity();
  double largest = 0;
  bool hasEmpty = false;
  /// Every row adds up to zero, but for rounding: a constant vector is a null vector.
  bool sumsVanish = true;

  /// Takes in one row, with the modulus of the sum of its entries.
  void include(double size, double sum) {
    constexpr double rounding = 8 * std::numeric_limits<double>::epsilon();
    if (size > 0) least = std::min(least, size);
    largest = std::max(largest, size);
    hasEmpty = hasEmpty || size == 0;
    sumsVanish = sumsVanish && isFinite(size) && sum <= rounding * size;
  }
};

class Matrix;
struct Nodes;

/// Takes sorted rows without duplicates; drops zeros, finds symmetries and picks the layout. A
/// structure that is `expected` is found even in data that was rounded to single precision.
template <class T>
std::shared_ptr<const Matrix> makeMatrix(Csr<T> a, LayoutKind layout = LayoutKind::automatic,
                                         Structure expected = Structure::general);

/// The same from one triangle. The layout is deferred.
template <class T>
std::shared_ptr<const Matrix> makeMatrix(HalfRows<T> a);

/// P·A·Pᵀ from its sorted rows, which may end at the diagonal if A has a mirror. What is known of A
/// is taken over.
template <class T>
std::shared_ptr<const Matrix> makeRenumbered(const Matrix& a, Csr<T> permuted, const Nodes& nodes);

class Matrix : public LinearMap {
 public:
  using LinearMap::LinearMap;

  virtual LayoutKind layout() const = 0;
  virtual Sums multiply(const Product& product) const = 0;
  virtual void run(const EntryPass& pass) const = 0;

  void apply(Operation op, const double* x, double* y) const final { multiply({op, x, y}); }

  /// Null unless this has a structure only to rounding; then, the matrix that has it exactly.
  virtual std::shared_ptr<const Matrix> withoutRounding() const { return nullptr; }

  /// Those that hold exactly.
  const Symmetries& symmetries() const { return symmetries_; }
  const RowSummary& rowSummary() const { return rowSummary_; }
  /// Counts both triangles.
  Index nonzeros() const { return nonzeros_; }
  /// Whether another numbering of the unknowns would pay. See disorder.hpp.
  virtual bool isDisordered() const { return isDisordered_; }
  /// Whether layout() and isDisordered() would first have to build the layout.
  virtual bool isDeferred() const { return false; }

  /// A copy of the whole matrix. A real matrix can be had as Complex, but not the reverse.
  template <class T>
  Csr<T> toCsr() const;

  /// For whatever makes the matrix, before it is shared.
  void describe(const Symmetries& symmetries, const RowSummary& rowSummary, Index nonzeros) {
    symmetries_ = symmetries;
    rowSummary_ = rowSummary;
    nonzeros_ = nonzeros;
  }

 private:
  template <class T>
  friend std::shared_ptr<const Matrix> makeMatrix(Csr<T> a, LayoutKind layout, Structure expected);

  Symmetries symmetries_;
  RowSummary rowSummary_;
  Index nonzeros_ = 0;
  bool isDisordered_ = false;
};

template <>
Csr<double> Matrix::toCsr() const;
template <>
Csr<Complex> Matrix::toCsr() const;

/// What to build on where structure is needed: A, or A without the rounding errors that hide it.
inline std::shared_ptr<const Matrix> structured(const std::shared_ptr<const Matrix>& a) {
  std::shared_ptr<const Matrix> exact = a->withoutRounding();
  return exact ? exact : a;
}

/// What each layout derives from.
template <class T>
class MatrixOf : public Matrix {
 public:
  MatrixOf(Index rows, Index cols) : Matrix(rows, cols, fieldOf<T>) {}
  virtual Csr<T> expand() const = 0;
  /// Null unless the matrix is held as plain rows.
  virtual std::shared_ptr<const Csr<T>> storedRows() const { return nullptr; }
  /// Null unless only one triangle is held, with its indices.
  virtual std::shared_ptr<const HalfRows<T>> halfRows() const { return nullptr; }
};

}  // namespace skewsolve
