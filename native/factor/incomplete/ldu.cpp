#include "factor/incomplete/ldu.hpp"

#include <algorithm>
#include <numeric>

#include "base/noise.hpp"
#include "factor/incomplete/solve_chain.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve::incomplete {
namespace {

template <class Value>
void reorder(Array<Value>& values, const Permutation& order) {
  if (values.empty()) return;
  Array<Value> moved(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) moved[k] = values[order[k]];
  values = std::move(moved);
}

void reorderSide(Permutation& present, Array<double>& scale, const Permutation& order) {
  reorder(scale, order);
  reorder(present, order);
  if (present.empty()) present = order;
}

template <class Value>
std::shared_ptr<const Value> share(Value value) {
  return std::make_shared<const Value>(std::move(value));
}

/// Null for the identity, which spares the solves a pass.
std::shared_ptr<const Permutation> shareOrder(const Permutation& order) {
  return std::is_sorted(order.begin(), order.end()) ? nullptr : share(order);
}

template <class T>
std::shared_ptr<const Triangle<T>> shareTriangle(Csr<T> strict, Side side) {
  return strict.entries() == 0 ? nullptr : std::make_shared<const Triangle<T>>(strict, side);
}

/// With scales R and C, R⁻¹·L·D·U·C⁻¹ = (R⁻¹LR)·(R⁻¹DC⁻¹)·(CUC⁻¹), so the solves need no scaling.
template <class T>
void absorbScales(Ldu<T>& ldu) {
  const Array<double>& r = ldu.frame.rowScale;
  const Array<double>& c = ldu.frame.columnScale;
  if (r.empty()) return;
  for (Index i = 0; i < ldu.lower.rows; ++i) {
    for (Index p = ldu.lower.start[i]; p < ldu.lower.start[i + 1]; ++p) {
      ldu.lower.value[p] *= r[ldu.lower.column[p]] / r[i];
    }
    if (!ldu.upper) continue;
    for (Index p = ldu.upper->start[i]; p < ldu.upper->start[i + 1]; ++p) {
      ldu.upper->value[p] *= c[i] / c[ldu.upper->column[p]];
    }
  }
  const auto columns = BlockDiagonal<T>::diagonal(c, ldu.rightInverse);
  ldu.leftInverse = ldu.leftInverse * BlockDiagonal<T>::diagonal(r, ldu.rightInverse);
  ldu.rightInverse = columns * ldu.rightInverse;
  if (ldu.absoluteRightInverse) ldu.absoluteRightInverse = columns * *ldu.absoluteRightInverse;
}

template <class T>
double measureInstability(const Matrix& a, const LinearMap& inverse, const Frame& frame) {
  const Index n = a.rows();
  const auto unknown = [&](Index k) {
    return frame.columnOrder.empty() ? k : frame.columnOrder[k];
  };
  const auto unit = [&](Index k) { return frame.columnScale.empty() ? 1 : frame.columnScale[k]; };
  RawArray<T> y(n);
  RawArray<T> product(n);
  RawArray<T> solved(n);
  Noise noise;
  for (Index k = 0; k < n; ++k) y[unknown(k)] = unit(k) * noise();
  a.apply(Operation::plain, doubles(y.data()), doubles(product.data()));
  inverse.apply(Operation::plain, doubles(product.data()), doubles(solved.data()));
  double error = 0;
  double size = 0;
  for (Index k = 0; k < n; ++k) {
    error += squaredMagnitude((solved[unknown(k)] - y[unknown(k)]) / unit(k));
    size += squaredMagnitude(y[unknown(k)] / unit(k));
  }
  if (std::isnan(error)) return std::numeric_limits<double>::infinity();
  return n == 0 ? 0 : std::sqrt(error / size);
}

template <class T>
class LduFactor final : public Factor {
 public:
  LduFactor(Index n, Report report, Wing<T> lower, Wing<T> upper, BlockDiagonal<T> leftInverse,
            BlockDiagonal<T> rightInverse, std::optional<BlockDiagonal<T>> inverse = {})
      : Factor(n, fieldOf<T>, std::move(report)),
        left_(share(std::move(leftInverse))),
        right_(share(std::move(rightInverse))),
        whole_(
            n, std::move(lower),
            left_->isIdentity() ? right_ : share(inverse ? std::move(*inverse) : *right_ * *left_),
            std::move(upper)) {}

  void measure(const Matrix& a, const Frame& frame) {
    report_.instability = measureInstability<T>(a, whole_, frame);
  }

  void apply(Operation op, const double* x, double* y) const override { whole_.apply(op, x, y); }
  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override {
    whole_.applyMany(op, x, y, count);
  }
  Size bytes() const override {
    return whole_.bytes() + (left_->isIdentity() ? 0 : left_->bytes() + right_->bytes());
  }

  std::shared_ptr<const LinearMap> half(Half which) const override {
    return which == Half::left
               ? std::make_shared<const SolveChain<T>>(rows(), whole_.entry(), left_, Wing<T>{})
               : std::make_shared<const SolveChain<T>>(rows(), Wing<T>{}, right_, whole_.exit());
  }

  Parts parts() const override {
    return {matrixOf(whole_.entry()), makeMatrix(whole_.middle().inverseAsCsr()),
            matrixOf(whole_.exit()), orderOf(whole_.entry()), orderOf(whole_.exit())};
  }

  void visitPositions(const PositionVisitor& visit) const override {
    const Wing<T>& lower = whole_.entry();
    const Wing<T>& upper = whole_.exit();
    if (lower.triangle) skewsolve::visitPositions(lower.sweep().strictPart(), visit);
    if (upper.triangle && upper.triangle != lower.triangle) {
      skewsolve::visitPositions(upper.sweep().strictPart(), visit);
    }
    for (Index k = 0; k < rows(); ++k) visit(k, k);
    for (const auto& pair : whole_.middle().pairs) visit(pair.first + 1, pair.first);
  }

 private:
  std::shared_ptr<const Matrix> matrixOf(const Wing<T>& wing) const {
    Csr<T> identity(rows(), rows(), rows());
    for (Index i = 0; i < rows(); ++i) {
      identity.append(i, 1);
      identity.endRow();
    }
    if (!wing.triangle) return makeMatrix(std::move(identity));
    return makeMatrix(add(T{1}, identity, T{1}, wing.sweep().strictPart()));
  }

  Permutation orderOf(const Wing<T>& wing) const {
    if (wing.order) return *wing.order;
    Permutation natural(rows());
    std::iota(natural.begin(), natural.end(), 0);
    return natural;
  }

  std::shared_ptr<const BlockDiagonal<T>> left_;
  std::shared_ptr<const BlockDiagonal<T>> right_;
  SolveChain<T> whole_;
};

}  // namespace

void Frame::reorderRows(const Permutation& order) { reorderSide(rowOrder, rowScale, order); }

void Frame::reorderColumns(const Permutation& order) {
  reorderSide(columnOrder, columnScale, order);
}

template <class T>
FactorPointer makeFactor(Ldu<T> ldu, const Matrix* a) {
  const Index n = ldu.lower.rows;
  absorbScales(ldu);
  Wing<T> lower;
  Wing<T> upper;
  const int wings = ldu.upper ? 2 : 1;
  const int parts = std::min(wings, partsFor(4 * Size{ldu.lower.entries()}));
  parallelFor(parts, [&](int part) {
    if (part == 0) {
      lower = {shareOrder(ldu.frame.rowOrder), shareTriangle(std::move(ldu.lower), Side::lower)};
    }
    if (ldu.upper && part == parts - 1) {
      upper = {shareOrder(ldu.frame.columnOrder),
               shareTriangle(std::move(*ldu.upper), Side::upper)};
    }
  });
  if (!ldu.upper) upper = lower.adjoint();
  if (upper.triangle) upper.sweep();  // Every solve needs it, so it belongs to the set-up.

  auto factor =
      std::make_shared<LduFactor<T>>(n, std::move(ldu.report), lower, upper, ldu.leftInverse,
                                     std::move(ldu.rightInverse), std::move(ldu.inverse));
  if (a != nullptr) factor->measure(*a, ldu.frame);
  if (!ldu.absoluteRightInverse) return factor;
  Report report = factor->report();
  report.definite = true;
  return std::make_shared<const LduFactor<T>>(n, std::move(report), lower, upper,
                                              std::move(ldu.leftInverse),
                                              std::move(*ldu.absoluteRightInverse));
}

template FactorPointer makeFactor(Ldu<double>, const Matrix*);
template FactorPointer makeFactor(Ldu<Complex>, const Matrix*);

}  // namespace skewsolve::incomplete
