// What the two layouts that index only the lower triangle share.
#pragma once

#include <numeric>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"
#include "sparse/entry_pass.hpp"
#include "sparse/half_rows.hpp"
#include "sparse/packed_product.hpp"
#include "sparse/row_parts.hpp"

namespace skewsolve {

template <class T>
class HalfStorage : public MatrixOf<T> {
 public:
  Csr<T> expand() const final { return wholeOf(*halfRows()); }

  std::shared_ptr<const HalfRows<T>> halfRows() const final {
    Array<T> diagonal = diagonal_.empty() ? Array<T>(this->rows(), T{constant_}) : diagonal_;
    return std::make_shared<const HalfRows<T>>(
        HalfRows<T>{lowerRows(), std::move(diagonal), mirror_});
  }

  /// As found when it was built.
  const Nodes& nodes() const { return nodes_; }

 protected:
  HalfStorage(const Csr<T>& a, const Symmetries& symmetries, Nodes nodes = {})
      : MatrixOf<T>(a.rows, a.cols),
        mirror_(symmetries.mirror.value_or(Mirror{})),
        constant_(symmetries.constantDiagonal.value_or(0)),
        nodes_(std::move(nodes)) {
    if (!symmetries.constantDiagonal) diagonal_ = diagonalOf(a);
  }

  /// What multiplies a stored entry in its own place and in the mirrored one.
  double lowerFactor(const Product& p) const {
    return mirror_.negate && p.op == Operation::adjoint ? -p.alpha : p.alpha;
  }
  double upperFactor(const Product& p) const {
    return mirror_.negate && p.op == Operation::plain ? -p.alpha : p.alpha;
  }

  /// Calls body(conjugateLower, conjugateUpper), with each a std::bool_constant.
  template <class Body>
  void withConjugations(Operation op, const Body& body) const {
    if constexpr (isComplex<T>) {
      // A* has conj(mirror(a)) below the diagonal and conj(a) above.
      if (mirror_.conjugate) return body(std::false_type{}, std::true_type{});
      if (op == Operation::adjoint) return body(std::true_type{}, std::true_type{});
    }
    body(std::false_type{}, std::false_type{});
  }

  /// y = α·(op(D) + shift·I)·x + β·z, in the rows from `begin` to before `end`.
  void startWithDiagonal(const Product& product, Index begin, Index end) const {
    startProduct<T>(product, constant_, begin, end);
    if (diagonal_.empty()) return;
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      constexpr int w = decltype(lanes)::value;
      T* y = scalars<T>(product.y) + begin;
      const T* x = scalars<T>(product.x) + begin;
      const T* diagonal = diagonal_.data() + begin;
      const bool conjugate = product.op == Operation::adjoint && isComplex<T>;
      conjugate ? addEntrywise<Use::conjugated, w>(y, product.alpha, diagonal, x, end - begin)
                : addEntrywise<Use::plain, w>(y, product.alpha, diagonal, x, end - begin);
    });
  }

  /// The strict lower triangle in sorted rows.
  virtual Csr<T> lowerRows() const = 0;

  template <class ForEachLower>
  void runFrom(const EntryPass& pass, const ForEachLower& forEachLower) const {
    runEntryPass<T>(pass, [&](const auto& visit) {
      for (Index i = 0; i < this->rows(); ++i) visit(i, i, diagonalAt(i));
      forEachLower([&](Index i, Index j, T entry) {
        visit(i, j, entry);
        visit(j, i, mirror_(entry));
      });
    });
  }

  T diagonalAt(Index i) const { return diagonal_.empty() ? T{constant_} : diagonal_[i]; }

  Mirror mirror_;
  /// The diagonal is constant_·I if diagonal_ is empty.
  double constant_;
  Array<T> diagonal_;
  Nodes nodes_;
};

}  // namespace skewsolve
