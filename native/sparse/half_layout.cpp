#include "kernels/simd.hpp"
#include "sparse/half_storage.hpp"
#include "sparse/layouts.hpp"
#include "sparse/row_parts.hpp"

namespace skewsolve {
namespace {

template <class T>
class HalfLayout final : public HalfStorage<T> {
 public:
  HalfLayout(const Csr<T>& a, const Symmetries& symmetries)
      : HalfStorage<T>(a, symmetries), lower_(a.rows, a.cols, a.entries() / 2) {
    for (Index i = 0; i < a.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      for (Index p = a.start[i]; p < a.start[i + 1] && a.column[p] < i; ++p) {
        lower_.append(a.column[p], a.value[p]);
        bandwidth_ = std::max(bandwidth_, i - a.column[p]);
      }
      lower_.endRow();
    }
    lower_.column.shrink_to_fit();
    lower_.value.shrink_to_fit();
  }

  LayoutKind layout() const override { return LayoutKind::halfRows; }
  Size bytes() const override { return lower_.bytes() + bytesOf(this->diagonal_); }

  Csr<T> expand() const override {
    return this->expandFrom([&](const auto& visit) { forEachLower(visit, true); });
  }

  void run(const EntryPass& pass) const override {
    this->runFrom(pass, [&](const auto& visit) { forEachLower(visit, false); });
  }

  /// Row i writes y[i] and then adds to earlier entries only, so y needs no pass to clear it. What
  /// a part adds before its own first row goes to its spill.
  Sums multiply(const Product& product) const override {
    const int parts = partsForProduct(lower_, 2);
    const auto spillRange = [&](int part) {
      const Index begin = firstRowOf(lower_, part, parts);
      return typename Spills<T>::Range{std::max(0, begin - bandwidth_), begin};
    };
    Spills<T> spills(parts, spillRange);
    parallelFor(parts, [&](int part) {
      const Rows rows{spillRange(part).end, firstRowOf(lower_, part + 1, parts), spills.open(part),
                      spillRange(part).begin};
      this->withConjugations(product.op, [&](auto lower, auto upper) {
        part > 0 ? multiplyRows<true, lower, upper>(product, rows)
                 : multiplyRows<false, lower, upper>(product, rows);
      });
    });
    return spills.finish(product, lower_.rows);
  }

 private:
  struct Rows {
    Index begin;
    Index end;
    T* spill;
    Index spillBegin;
  };

  template <class Visit>
  void forEachLower(const Visit& visit, bool interruptible) const {
    for (Index i = 0; i < lower_.rows; ++i) {
      if (interruptible && i % 4096 == 0) checkInterrupt();
      for (Index p = lower_.start[i]; p < lower_.start[i + 1]; ++p) {
        visit(i, lower_.column[p], lower_.value[p]);
      }
    }
  }

  template <bool Spilling, bool ConjugateLower, bool ConjugateUpper>
  void multiplyRows(const Product& given, const Rows& givenRows) const {
    withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
      const Product product = given;
      const Rows rows = givenRows;
      const bool adjoint = product.op == Operation::adjoint;
      const double lowerFactor = this->lowerFactor(product);
      const double upperFactor = this->upperFactor(product);
      const double constant = product.alpha * (this->constant_ + product.shift);
      const Index* start = lower_.start.data();
      const Index* column = lower_.column.data();
      const T* value = lower_.value.data();
      const T* diagonal = this->diagonal_.empty() ? nullptr : this->diagonal_.data();
      const T* x = scalars<T>(product.x);
      T* y = scalars<T>(product.y);
      Size p = start[rows.begin];
      for (Index i = rows.begin; i < rows.end; ++i) {
        const T scattered = upperFactor * x[i];
        T sum{};
        for (const Size rowEnd = start[i + 1]; p < rowEnd; ++p) {
          const Size j = column[p];
          const T entry = value[p];
          sum += conjIf<ConjugateLower>(entry) * x[j];
          const bool spilled = Spilling && j < rows.begin;
          T* target = spilled ? rows.spill : y;
          target[spilled ? j - rows.spillBegin : j] += conjIf<ConjugateUpper>(entry) * scattered;
        }
        sum = lowerFactor * sum + constant * x[i];
        if (diagonal != nullptr) {
          sum += (adjoint ? conj(diagonal[i]) : diagonal[i]) * (product.alpha * x[i]);
        }
        if (product.z != nullptr) sum += product.beta * scalars<T>(product.z)[i];
        y[i] = sum;
      }
    });
  }

  Csr<T> lower_;
  Index bandwidth_ = 0;
};

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeHalfLayout(const Csr<T>& a, const Symmetries& symmetries) {
  return std::make_shared<HalfLayout<T>>(a, symmetries);
}

template std::shared_ptr<Matrix> makeHalfLayout(const Csr<double>&, const Symmetries&);
template std::shared_ptr<Matrix> makeHalfLayout(const Csr<Complex>&, const Symmetries&);

}  // namespace skewsolve
