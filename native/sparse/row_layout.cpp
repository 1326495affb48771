#include <mutex>

#include "base/interrupt.hpp"
#include "sparse/entry_pass.hpp"
#include "sparse/layouts.hpp"
#include "sparse/packed_product.hpp"
#include "sparse/row_parts.hpp"

namespace skewsolve {
namespace {

/// Many matrices serve only to make others, so the rows stay in CSR until the first pass over them.
template <class T>
class RowLayout final : public MatrixOf<T> {
 public:
  explicit RowLayout(Csr<T> a) : MatrixOf<T>(a.rows, a.cols) {
    // A little slack is not worth a copy of the whole matrix.
    if (a.value.capacity() > a.value.size() + a.value.size() / 8) {
      a.column.shrink_to_fit();
      a.value.shrink_to_fit();
    }
    plain_ = std::make_shared<const Csr<T>>(std::move(a));
  }

  LayoutKind layout() const override { return LayoutKind::rows; }

  /// Null once the rows are packed.
  std::shared_ptr<const Csr<T>> storedRows() const override {
    const std::lock_guard lock(mutex_);
    return plain_;
  }

  Size bytes() const override {
    const auto rows = storedRows();
    return rows ? rows->bytes() : packed().bytes();
  }

  Csr<T> expand() const override {
    if (const auto rows = storedRows()) return *rows;
    return packed().unpack();
  }

  void run(const EntryPass& pass) const override {
    const PackedRows<T>& a = packed();
    runEntryPass<T>(pass, [&](const auto& visit) {
      for (Index window = 0; window < a.windows(); ++window) a.forEachIn(window, visit);
    });
  }

  Sums multiply(const Product& product) const override {
    const int parts = partsForProduct<T>(packed().entries(), this->rows());
    if (product.op == Operation::adjoint) return multiplyAdjoint(product, parts);
    return parallelSum(parts, [&](int part) {
      Sums sums{};
      forWindowsOf(part, parts, [&](Index window) { sums += gather(product, window); });
      return sums;
    });
  }

  /// Each window is read from memory once, and from the cache for the other vectors.
  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override {
    if (op == Operation::adjoint) return LinearMap::applyMany(op, x, y, count);
    const int parts = partsFor(Size{packed().entries()} * count);
    parallelFor(parts, [&](int part) {
      forWindowsOf(part, parts, [&](Index window) {
        for (Index k = 0; k < count; ++k) gather({op, x[k], y[k]}, window);
      });
    });
  }

 private:
  const PackedRows<T>& packed() const {
    if (!isPacked_.load(std::memory_order_acquire)) pack();
    return *packed_;
  }

  void pack() const {
    const std::lock_guard lock(mutex_);
    if (!plain_) return;
    const Uninterrupted scope;
    packed_ = std::make_unique<PackedRows<T>>(*plain_, PackedRows<T>::Part::whole,
                                              isComplex<T> ? Nodes{} : nodesIfLarge(*plain_));
    plain_.reset();
    isPacked_.store(true, std::memory_order_release);
  }

  template <class Body>
  void forWindowsOf(int part, int parts, const Body& body) const {
    const Index end = packed().firstWindowOf(part + 1, parts);
    for (Index window = packed().firstWindowOf(part, parts); window < end; ++window) body(window);
  }

  Sums gather(const Product& product, Index window) const {
    constexpr Size width = widthOf(fieldOf<T>);
    const Index top = packed().top(window);
    const Index bottom = packed().top(window + 1);
    startProduct<T>(product, 0, top, bottom);
    WindowProduct<T> terms;
    terms.xColumns = scalars<T>(product.x) + packed().left(window);
    terms.yRows = scalars<T>(product.y) + top;
    terms.gathering = product.alpha;
    addWindowProduct<Use::plain, Use::none>(packed(), window, terms);
    if (!product.reduce) return {};
    const double* w = product.w != nullptr ? product.w + top * width : nullptr;
    return measure(fieldOf<T>, (bottom - top) * width, w, product.y + top * width);
  }

  Sums multiplyAdjoint(const Product& product, int parts) const {
    const Index cols = this->cols();
    startProduct<T>(product, 0, 0, cols);
    // Every further part costs a private copy of y, which sparse rows cannot pay for.
    parts = static_cast<int>(std::min<Size>(parts, 1 + packed().entries() / (2 * Size{cols} + 1)));
    Spills<T> spills(parts, [&](int part) {
      return typename Spills<T>::Range{0, part == 0 ? 0 : cols};
    });
    parallelFor(parts, [&](int part) {
      T* y = part == 0 ? scalars<T>(product.y) : spills.open(part);
      forWindowsOf(part, parts, [&](Index window) {
        WindowProduct<T> terms;
        terms.xRows = scalars<T>(product.x) + packed().top(window);
        terms.yColumns = y + packed().left(window);
        terms.scattering = product.alpha;
        addWindowProduct<Use::none, Use::conjugated>(packed(), window, terms);
      });
    });
    return spills.finish(product, cols);
  }

  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Csr<T>> plain_;
  mutable std::unique_ptr<const PackedRows<T>> packed_;
  mutable std::atomic<bool> isPacked_{false};
};

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeRowLayout(Csr<T> a) {
  return std::make_shared<RowLayout<T>>(std::move(a));
}

template std::shared_ptr<Matrix> makeRowLayout(Csr<double>);
template std::shared_ptr<Matrix> makeRowLayout(Csr<Complex>);

}  // namespace skewsolve
