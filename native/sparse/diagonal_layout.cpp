#include <algorithm>
#include <vector>

#include "base/interrupt.hpp"
#include "kernels/diagonal_product.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/entry_pass.hpp"
#include "sparse/layouts.hpp"

namespace skewsolve {
namespace {

/// Whether the diagonal with this offset (column − row) is held as an array.
bool isStored(const Symmetries& symmetries, Index offset) {
  return offset == 0 ? !symmetries.constantDiagonal : offset < 0 || !symmetries.mirror;
}

/// Whether a row has its entries on the same diagonals as the one before, as most rows of a grid
/// do.
bool repeatsRowAbove(const Pattern& a, Index i) {
  const Index length = a.rowLength(i);
  if (length != a.rowLength(i - 1)) return false;
  const Index* column = a.column.data() + a.start[i];
  Index differences = 0;
  for (Index p = 0; p < length; ++p) differences |= column[p] - column[p - length] - 1;
  return differences == 0;
}

/// The offsets of A's nonzero diagonals in rising order; none if there are too many.
std::optional<std::vector<Index>> findOffsets(const Pattern& a) {
  std::vector<Index> offsets;
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    if (i > 0 && repeatsRowAbove(a, i)) continue;
    std::size_t k = 0;
    for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
      const Index offset = a.column[p] - i;
      while (k < offsets.size() && offsets[k] < offset) ++k;
      if (k < offsets.size() && offsets[k] == offset) continue;
      if (offsets.size() == maxDiagonalTerms) return std::nullopt;
      offsets.insert(offsets.begin() + k, offset);
    }
  }
  return offsets;
}

template <class T>
class DiagonalLayout final : public MatrixOf<T> {
 public:
  DiagonalLayout(const Csr<T>& a, const Symmetries& symmetries, const std::vector<Index>& offsets)
      : MatrixOf<T>(a.rows, a.cols), constant_(symmetries.constantDiagonal.value_or(0)) {
    std::vector<Index> stored;
    std::vector<Index> placeInFullRow;
    for (Index k = 0; k < static_cast<Index>(offsets.size()); ++k) {
      if (!isStored(symmetries, offsets[k])) continue;
      stored.push_back(offsets[k]);
      placeInFullRow.push_back(k);
    }
    // The odd padding keeps the diagonals of a power-of-two grid in different cache sets.
    const Size stride = (Size{a.rows} + 63) / 64 * 64 + (a.rows < 512 ? 0 : 72);
    values_.resize(stride * stored.size());
    for (Index i = 0; i < a.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      std::size_t k = 0;
      if (a.rowLength(i) == static_cast<Index>(offsets.size())) {
        const T* row = a.value.data() + a.start[i];
        for (const Index p : placeInFullRow) values_[k++ * stride + i] = row[p];
        continue;
      }
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        if (!isStored(symmetries, a.column[p] - i)) continue;
        while (stored[k] < a.column[p] - i) ++k;
        values_[k * stride + i] = a.value[p];
      }
    }

    for (std::size_t k = 0; k < stored.size(); ++k) {
      const T* values = values_.data() + k * stride;
      plain_.push_back({values, 0, stored[k], {}});
      if (stored[k] < 0 && symmetries.mirror) {
        plain_.push_back({values, -stored[k], -stored[k], *symmetries.mirror});
      }
    }
    std::sort(plain_.begin(), plain_.end(),
              [](const Term& s, const Term& t) { return s.columnOffset < t.columnOffset; });
    for (const Term& term : plain_) {
      adjoint_.push_back({term.values, term.valueOffset - term.columnOffset, -term.columnOffset,
                          Mirror{term.transform.negate, !term.transform.conjugate}});
    }
  }

  LayoutKind layout() const override { return LayoutKind::diagonals; }
  Size bytes() const override { return bytesOf(values_); }

  Csr<T> expand() const override {
    const Index n = this->rows();
    Csr<T> a(n, n);
    a.start.resize(Size{n} + 1);
    // Each entry is written, and kept only if it is not zero, so there is room for one more.
    a.column.resize(Size{this->nonzeros()} + 1);
    a.value.resize(a.column.size());
    Index count = 0;
    const auto put = [&, column = a.column.data(), value = a.value.data()](Index j, T entry) {
      column[count] = j;
      value[count] = entry;
      count += entry != T{} ? 1 : 0;
    };
    const auto putTerms = [&](Index i, auto begin, auto end) {
      for (auto term = begin; term != end; ++term) {
        const Size j = Size{i} + term->columnOffset;
        if (j < 0 || j >= n) continue;
        put(static_cast<Index>(j), term->transform(term->values[i + term->valueOffset]));
      }
    };
    const auto above = std::partition_point(
        plain_.begin(), plain_.end(), [](const Term& term) { return term.columnOffset <= 0; });
    for (Index i = 0; i < n; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      putTerms(i, plain_.begin(), above);
      if (constant_ != 0) put(i, constant_);
      putTerms(i, above, plain_.end());
      a.start[i + 1] = count;
    }
    a.column.pop_back();
    a.value.pop_back();
    return a;
  }

  void run(const EntryPass& pass) const override {
    const Index n = this->rows();
    runEntryPass<T>(pass, [&](const auto& visit) {
      for (Index i = 0; i < n && constant_ != 0; ++i) visit(i, i, T{constant_});
      for (const Term& term : plain_) {
        const Index offset = term.columnOffset;
        for (Index i = std::max(0, -offset); i < n - std::max(0, offset); ++i) {
          visit(i, i + offset, term.transform(term.values[i + term.valueOffset]));
        }
      }
    });
  }

  Sums multiply(const Product& product) const override {
    const Index n = this->rows();
    const int parts = partsForVectors(n * widthOf(fieldOf<T>), work());
    return parallelSum(parts, [&](int part) {
      return multiplyRows(product, partStart(n, part, parts), partStart(n, part + 1, parts));
    });
  }

  /// Each stretch of rows is read from memory once, and from the cache for the other vectors.
  void applyMany(Operation op, const double* const* x, double* const* y,
                 Index count) const override {
    constexpr Size stretch = 8192;
    parallelRanges(this->rows(), work() * count, [&](Size begin, Size end) {
      for (Size row = begin; row < end; row += stretch) {
        for (Index k = 0; k < count; ++k) {
          multiplyRows({op, x[k], y[k]}, row, std::min(row + stretch, end));
        }
      }
    });
  }

 private:
  using Term = DiagonalTerm<T>;

  Size work() const { return this->rows() * widthOf(fieldOf<T>) * Size(plain_.size() + 2); }

  Sums multiplyRows(Product product, Size begin, Size end) const {
    const std::vector<Term>& terms = product.op == Operation::plain ? plain_ : adjoint_;
    product.shift += constant_;
    return multiplyDiagonals(terms.data(), static_cast<int>(terms.size()), this->rows(), product,
                             begin, end);
  }

  double constant_;
  Array<T> values_;
  std::vector<Term> plain_;
  std::vector<Term> adjoint_;
};

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeDiagonalLayout(const Csr<T>& a, const Symmetries& symmetries,
                                           bool forced) {
  if (a.rows != a.cols) return nullptr;
  const std::optional<std::vector<Index>> offsets = findOffsets(a);
  if (!offsets) return nullptr;
  // A padded slot costs 8 bytes and an indexed entry 12. Short runs would be all ragged ends.
  const Size count = static_cast<Size>(offsets->size());
  if (!forced && (2 * count * a.rows > 3 * Size{a.entries()} || a.rows < 16 * count)) {
    return nullptr;
  }
  return std::make_shared<DiagonalLayout<T>>(a, symmetries, *offsets);
}

template std::shared_ptr<Matrix> makeDiagonalLayout(const Csr<double>&, const Symmetries&, bool);
template std::shared_ptr<Matrix> makeDiagonalLayout(const Csr<Complex>&, const Symmetries&, bool);

}  // namespace skewsolve
