#include "factor/incomplete/ldu.hpp"

#include <algorithm>
#include <numeric>

#include "factor/incomplete/solve_chain.hpp"
#include "factor/incomplete/trial.hpp"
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
Wing<T> wingOf(const Permutation& order, const Csr<T>& strict, Side side, bool single,
               bool withAdjoint) {
  if (strict.entries() == 0) return {shareOrder(order), nullptr};
  return {shareOrder(order),
          std::make_shared<const Triangle<T>>(strict, side, single, withAdjoint)};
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

  void setInstability(double instability) { report_.instability = instability; }
  void setContraction(double contraction) { report_.contraction = contraction; }
  const SolveChain<T>& chain() const { return whole_; }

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

template <class T>
std::shared_ptr<LduFactor<T>> layOut(const Ldu<T>& ldu, bool single) {
  Wing<T> lower;
  Wing<T> upper;
  const int parts = ldu.upper ? std::min(2, partsFor(4 * Size{ldu.lower.entries()})) : 1;
  parallelFor(parts, [&](int part) {
    if (part == 0) lower = wingOf(ldu.frame.rowOrder, ldu.lower, Side::lower, single, !ldu.upper);
    if (ldu.upper && part == parts - 1) {
      upper = wingOf(ldu.frame.columnOrder, *ldu.upper, Side::upper, single, false);
    }
  });
  if (!ldu.upper) upper = lower.adjoint();
  Report report = ldu.report;
  for (const Wing<T>& wing : {lower, upper}) {
    report.single |= wing.triangle && wing.sweep().isSingle();
  }
  return std::make_shared<LduFactor<T>>(ldu.lower.rows, std::move(report), lower, upper,
                                        ldu.leftInverse, ldu.rightInverse, ldu.inverse);
}

/// Smaller factors stay in the cache, where their precision costs no time.
constexpr Size leastBytesToRound = Size{1} << 20;
/// The share of the error from dropping that rounding may add.
constexpr double harmlessRounding = 1e-3;

template <class T>
std::shared_ptr<LduFactor<T>> layOutAndTry(const Ldu<T>& ldu, const Matrix& a,
                                           Precision precision) {
  const bool rounds = precision == Precision::automatic &&
                      ldu.report.fill * static_cast<Size>(sizeof(T)) >= leastBytesToRound;
  auto factor = layOut(ldu, rounds || precision == Precision::single);
  const Trial<T> trial(a, ldu.frame);
  const RawArray<T> x = trial.solve(*factor);
  const double instability = trial.error(x);
  factor->setInstability(instability);
  if (rounds && factor->report().single) {
    const double rounding = trial.distance(x, trial.solve(ldu, factor->chain().middle()));
    if (rounding > harmlessRounding * std::min(instability, 1.0)) {
      factor.reset();
      return layOutAndTry(ldu, a, Precision::full);
    }
  }
  if (ldu.triesSteps) factor->setContraction(trial.contraction(*factor));
  return factor;
}

}  // namespace

void Frame::reorderRows(const Permutation& order) { reorderSide(rowOrder, rowScale, order); }

void Frame::reorderColumns(const Permutation& order) {
  reorderSide(columnOrder, columnScale, order);
}

template <class T>
FactorPointer makeFactor(Ldu<T> ldu, const Matrix* a, Precision precision) {
  absorbScales(ldu);
  const auto factor =
      a != nullptr ? layOutAndTry(ldu, *a, precision) : layOut(ldu, precision == Precision::single);
  if (!ldu.absoluteRightInverse) return factor;
  Report report = factor->report();
  report.definite = true;
  return std::make_shared<const LduFactor<T>>(
      ldu.lower.rows, std::move(report), factor->chain().entry(), factor->chain().exit(),
      std::move(ldu.leftInverse), std::move(*ldu.absoluteRightInverse));
}

template FactorPointer makeFactor(Ldu<double>, const Matrix*, Precision);
template FactorPointer makeFactor(Ldu<Complex>, const Matrix*, Precision);

}  // namespace skewsolve::incomplete
