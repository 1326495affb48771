// Many results of algebra serve only to make others. Such a matrix stays in the form in which it
// was computed, until a product or a question needs its proper layout.
#include <mutex>

#include "sparse/algebra.hpp"
#include "sparse/half_rows.hpp"
#include "sparse/layouts.hpp"

namespace skewsolve {
namespace {

/// `Form` is Csr<T> or HalfRows<T>.
template <class T, class Form>
class DeferredLayout final : public MatrixOf<T> {
 public:
  DeferredLayout(Index rows, Index cols, Form form)
      : MatrixOf<T>(rows, cols), form_(std::make_shared<const Form>(std::move(form))) {}

  bool isDeferred() const override { return form() != nullptr; }
  LayoutKind layout() const override { return settled().layout(); }
  bool isDisordered() const override { return settled().isDisordered(); }
  Sums multiply(const Product& product) const override { return settled().multiply(product); }
  void run(const EntryPass& pass) const override { settled().run(pass); }
  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override {
    settled().applyMany(op, x, y, count);
  }

  Size bytes() const override {
    const auto held = form();
    return held ? held->bytes() : settled().bytes();
  }

  Csr<T> expand() const override {
    const auto held = form();
    return held ? rowsOf(*held) : settled().expand();
  }

  std::shared_ptr<const Csr<T>> storedRows() const override {
    const auto held = form();
    if constexpr (!isTriangle) return held ? held : settled().storedRows();
    return nullptr;
  }

  std::shared_ptr<const HalfRows<T>> halfRows() const override {
    auto held = form();
    if constexpr (isTriangle) {
      if (held) return held;
    }
    return held ? nullptr : settled().halfRows();
  }

 private:
  static constexpr bool isTriangle = std::is_same_v<Form, HalfRows<T>>;
  static Csr<T> rowsOf(const Csr<T>& a) { return a; }
  static Csr<T> rowsOf(const HalfRows<T>& a) { return wholeOf(a); }

  std::shared_ptr<const Form> form() const {
    const std::lock_guard lock(mutex_);
    return form_;
  }

  const MatrixOf<T>& settled() const {
    if (!isSettled_.load(std::memory_order_acquire)) settle();
    return static_cast<const MatrixOf<T>&>(*settled_);
  }

  void settle() const {
    const std::lock_guard lock(mutex_);
    if (!form_) return;
    const Uninterrupted scope;
    settled_ = makeMatrix(rowsOf(*form_));
    form_.reset();
    isSettled_.store(true, std::memory_order_release);
  }

  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Form> form_;
  mutable std::shared_ptr<const Matrix> settled_;
  mutable std::atomic<bool> isSettled_{false};
};

/// Nothing, if an entry is not finite or a row's size overflows.
template <class T>
std::optional<RowSummary> summarizeRows(const HalfRows<T>& a) {
  struct Totals {
    double size;
    T sum;
  };
  const Csr<T>& lower = a.lower;
  const Mirror mirror = a.mirror;
  RawArray<Totals> totals(lower.rows);
  for (Index i = 0; i < lower.rows; ++i) {
    Totals own{magnitude(a.diagonal[i]), a.diagonal[i]};
    for (Index p = lower.start[i], end = lower.start[i + 1]; p < end; ++p) {
      const T entry = lower.value[p];
      const double size = magnitude(entry);
      Totals& opposite = totals[lower.column[p]];
      own = {own.size + size, own.sum + entry};
      opposite = {opposite.size + size, opposite.sum + mirror(entry)};
    }
    totals[i] = own;
  }
  RowSummary summary;
  for (const auto& [size, sum] : totals) {
    if (!isFinite(size)) return std::nullopt;
    summary.include(size, magnitude(sum));
  }
  return summary;
}

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeDeferredLayout(Csr<T> a) {
  const Index rows = a.rows;
  const Index cols = a.cols;
  return std::make_shared<DeferredLayout<T, Csr<T>>>(rows, cols, std::move(a));
}

template <class T>
std::shared_ptr<const Matrix> makeMatrix(HalfRows<T> a) {
  const bool isSmall = 2 * Size{a.lower.entries()} + a.lower.rows < fewestDeferredEntries;
  const std::optional<RowSummary> summary = isSmall ? std::nullopt : summarizeRows(a);
  if (!summary) return makeMatrix(wholeOf(a));
  removeZeros(a.lower);
  const Index n = a.lower.rows;
  const Size zeros = std::count(a.diagonal.begin(), a.diagonal.end(), T{});
  const Index nonzeros = checkedIndex(2 * Size{a.lower.entries()} + n - zeros, "stored entries");
  const Symmetries symmetries = findSymmetries(a);
  auto matrix = std::make_shared<DeferredLayout<T, HalfRows<T>>>(n, n, std::move(a));
  matrix->describe(symmetries, *summary, nonzeros);
  return matrix;
}

template std::shared_ptr<Matrix> makeDeferredLayout(Csr<double>);
template std::shared_ptr<Matrix> makeDeferredLayout(Csr<Complex>);
template std::shared_ptr<const Matrix> makeMatrix(HalfRows<double>);
template std::shared_ptr<const Matrix> makeMatrix(HalfRows<Complex>);

}  // namespace skewsolve
