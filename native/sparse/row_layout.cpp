#include "base/prefetch.hpp"
#include "kernels/simd.hpp"
#include "sparse/entry_pass.hpp"
#include "sparse/layouts.hpp"
#include "sparse/row_parts.hpp"
#include "sparse/stored_rows.hpp"

namespace skewsolve {
namespace {

template <class T>
class RowLayout final : public MatrixOf<T> {
 public:
  explicit RowLayout(Csr<T> a) : MatrixOf<T>(a.rows, a.cols), a_(std::move(a)) {
    // A little slack is not worth a copy of the whole matrix.
    if (a_.value.capacity() > a_.value.size() + a_.value.size() / 8) {
      a_.column.shrink_to_fit();
      a_.value.shrink_to_fit();
    }
  }

  LayoutKind layout() const override { return LayoutKind::rows; }
  Size bytes() const override { return a_.bytes(); }
  Csr<T> expand() const override { return a_; }
  const Csr<T>& stored() const { return a_; }

  void run(const EntryPass& pass) const override {
    runEntryPass<T>(pass, [&](const auto& visit) {
      for (Index i = 0; i < a_.rows; ++i) {
        for (Index p = a_.start[i]; p < a_.start[i + 1]; ++p) visit(i, a_.column[p], a_.value[p]);
      }
    });
  }

  Sums multiply(const Product& product) const override {
    const int parts = partsForProduct(a_, 1);
    if (product.op == Operation::adjoint) return multiplyAdjoint(product, parts);
    return parallelSum(parts, [&](int part) {
      return gatherRows(product, firstRowOf(a_, part, parts), firstRowOf(a_, part + 1, parts));
    });
  }

  /// Each stretch of rows is read from memory once, and from the cache for the other vectors.
  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override {
    if (op == Operation::adjoint) return LinearMap::applyMany(op, x, y, count);
    constexpr Size entriesInCache = 8192;
    const int stretches = static_cast<int>(a_.entries() / entriesInCache + 1);
    parallelRanges(stretches * 16, Size{a_.entries()} * count, [&](Size first, Size last) {
      for (int s = static_cast<int>(first / 16); s < last / 16; ++s) {
        const Index begin = firstRowOf(a_, s, stretches);
        const Index end = firstRowOf(a_, s + 1, stretches);
        for (Index k = 0; k < count; ++k) gatherRows({op, x[k], y[k]}, begin, end);
      }
    });
  }

 private:
  Sums gatherRows(const Product& given, Index begin, Index end) const {
    return withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
      const Product product = given;
      const Index* start = a_.start.data();
      const Index* column = a_.column.data();
      const T* value = a_.value.data();
      const T* x = scalars<T>(product.x);
      double squaredNorm = 0;
      T dot{};
      Size p = start[begin];
      for (Index i = begin; i < end; ++i) {
        prefetch(value + p, 2 * streamLead);
        prefetch(column + p, streamLead);
        T sum = product.shift == 0 ? T{} : product.shift * x[i];
        for (const Size rowEnd = start[i + 1]; p < rowEnd; ++p) sum += value[p] * x[column[p]];
        sum *= product.alpha;
        if (product.z != nullptr) sum += product.beta * scalars<T>(product.z)[i];
        scalars<T>(product.y)[i] = sum;
        if (!product.reduce) continue;
        squaredNorm += squaredMagnitude(sum);
        if (product.w != nullptr) dot += conj(scalars<T>(product.w)[i]) * sum;
      }
      return Sums{squaredNorm, dot};
    });
  }

  Sums multiplyAdjoint(const Product& product, int parts) const {
    Combination initial{product.y};
    if (product.z != nullptr) initial.add(product.beta, product.z);
    if (product.shift != 0) initial.add(product.alpha * product.shift, product.x);
    const Size length = a_.cols * widthOf(fieldOf<T>);
    if (initial.terms > 0) {
      combine(fieldOf<T>, length, initial);
    } else {
      std::fill_n(product.y, length, 0.0);
    }

    // Every further part costs a private copy of y, which sparse rows cannot pay for.
    parts = static_cast<int>(std::min<Size>(parts, 1 + a_.entries() / (2 * Size{a_.cols} + 1)));
    Spills<T> spills(parts, [&](int part) {
      return typename Spills<T>::Range{0, part == 0 ? 0 : a_.cols};
    });
    parallelFor(parts, [&](int part) {
      scatterRows(product, part == 0 ? scalars<T>(product.y) : spills.open(part),
                  firstRowOf(a_, part, parts), firstRowOf(a_, part + 1, parts));
    });
    return spills.finish(product, a_.cols);
  }

  void scatterRows(const Product& product, T* y, Index begin, Index end) const {
    const Index* column = a_.column.data();
    const T* value = a_.value.data();
    for (Index i = begin; i < end; ++i) {
      const T factor = product.alpha * scalars<T>(product.x)[i];
      for (Size p = a_.start[i], rowEnd = a_.start[i + 1]; p < rowEnd; ++p) {
        y[column[p]] += conj(value[p]) * factor;
      }
    }
  }

  Csr<T> a_;
};

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeRowLayout(Csr<T> a) {
  return std::make_shared<RowLayout<T>>(std::move(a));
}

template <class T>
const Csr<T>* storedRows(const Matrix& a) {
  const auto* rows = dynamic_cast<const RowLayout<T>*>(&a);
  return rows != nullptr ? &rows->stored() : nullptr;
}

template const Csr<double>* storedRows(const Matrix&);
template const Csr<Complex>* storedRows(const Matrix&);
template std::shared_ptr<Matrix> makeRowLayout(Csr<double>);
template std::shared_ptr<Matrix> makeRowLayout(Csr<Complex>);

}  // namespace skewsolve
