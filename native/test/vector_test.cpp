#include "kernels/vector.hpp"

#include "kernels/entrywise.hpp"
#include "kernels/vector_block.hpp"
#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

/// Around each pack width, and one long enough to be shared among threads.
constexpr Size lengths[] = {0, 1, 2, 3, 7, 8, 9, 31, 33, 67, 50021};

template <class T>
void checkCombination(Size n, int terms, bool stepFirst) {
  std::vector<T> y = randomVector<T>(n);
  std::vector<T> iterate = randomVector<T>(n);
  const std::vector<T> w = randomVector<T>(n);
  const std::vector<T> x[] = {y, randomVector<T>(n), randomVector<T>(n), randomVector<T>(n)};
  const std::vector<T> factor = randomVector<T>(5);

  std::vector<T> expected(n, T{0});
  std::vector<T> stepped = iterate;
  Combination combination;
  for (int k = 0; k < terms; ++k) {
    combination.add(factor[k], doubles(k == 0 ? y.data() : x[k].data()));
    for (Size i = 0; i < n; ++i) expected[i] += factor[k] * x[k][i];
  }
  for (Size i = 0; i < n; ++i) stepped[i] += factor[4] * (stepFirst ? y[i] : expected[i]);

  combination.y = doubles(y.data());
  combination.reduce = true;
  combination.w = doubles(w.data());
  combination.iterate = doubles(iterate.data());
  combination.step = factor[4];
  combination.stepFirst = stepFirst;
  const Sums sums = combine(fieldOf<T>, n * widthOf(fieldOf<T>), combination);
  expectClose(y, expected, 1, "y");
  expectClose(iterate, stepped, 1, "the iterate");
  expectClose(sums.squaredNorm, plainDot(y, y).re, 4.0 * n, "the squared norm");
  expectClose(sums.dot, plainDot(w, y), n, "the inner product");
}

template <class T>
void checkMeasure(Size n, bool conjugate) {
  const std::vector<T> w = randomVector<T>(n);
  const std::vector<T> y = randomVector<T>(n);
  const Sums sums =
      measure(fieldOf<T>, n * widthOf(fieldOf<T>), doubles(w.data()), doubles(y.data()), conjugate);
  expectClose(sums.squaredNorm, plainDot(y, y).re, n, "the squared norm");
  expectClose(sums.dot, plainDot(w, y, conjugate), n, "the inner product");
}

template <class T>
struct Block {
  Block(Size n, Index count) {
    for (Index k = 0; k < count; ++k) columns.push_back(randomVector<T>(n));
    for (std::vector<T>& column : columns) pointers.push_back(doubles(column.data()));
  }
  VectorList list() const { return {pointers.data(), static_cast<Index>(pointers.size())}; }

  std::vector<std::vector<T>> columns;
  std::vector<double*> pointers;
};

template <class T>
void checkBlock(Size n, Index rows, Index cols) {
  const Size length = n * widthOf(fieldOf<T>);
  Block<T> v(n, rows);
  Block<T> w(n, cols);
  std::vector<T> c(Size{rows} * cols);
  innerProducts(fieldOf<T>, length, v.list(), w.list(), true, doubles(c.data()));
  for (Index k = 0; k < rows * cols; ++k) {
    expectClose(c[k], plainDot(v.columns[k % rows], w.columns[k / rows]), n, "an entry of V*W");
  }

  c = randomVector<T>(Size{rows} * cols);
  std::vector<std::vector<T>> expected = w.columns;
  for (Index k = 0; k < rows * cols; ++k) {
    for (Size i = 0; i < n; ++i) expected[k / rows][i] += c[k] * v.columns[k % rows][i];
  }
  const double norm = accumulate(fieldOf<T>, length, v.list(), w.list(), doubles(c.data()));
  double squares = 0;
  for (Index j = 0; j < cols; ++j) {
    expectClose(w.columns[j], expected[j], 1, "a column of W + V·C");
    squares += plainDot(expected[j], expected[j]).re;
  }
  expectClose(norm, squares, squares, "the squared norm");
}

const Test combinations("fused updates match plain loops", [] {
  onEveryPath([] {
    for (const Size n : lengths) {
      for (int terms = n > 100 ? 4 : 1; terms <= 4; ++terms) {
        checkCombination<double>(n, terms, terms % 2 == 0);
        checkCombination<Complex>(n, terms, terms % 2 == 1);
      }
    }
  });
});

const Test reductions("norms and inner products match plain loops", [] {
  onEveryPath([] {
    for (const Size n : lengths) {
      checkMeasure<double>(n, true);
      checkMeasure<Complex>(n, true);
      checkMeasure<Complex>(n, false);
    }
  });
});

const Test blocks("products between lists of vectors match plain loops", [] {
  onEveryPath([] {
    for (const Size n : {1, 7, 33, 1030, 20011}) {
      for (Index rows = n > 2000 ? 7 : 1; rows <= 7; ++rows) {
        checkBlock<double>(n, rows, 1 + rows % 5);
        checkBlock<Complex>(n, rows, 1 + rows % 3);
      }
    }
  });
});

const Test scans("scans find an entry wherever it is", [] {
  onEveryPath([] {
    for (Size position = 0; position < 70; ++position) {
      std::vector<double> x = randomVector<double>(70);
      x[position] = -3;
      expect(largestAbsolute(x.data(), 70) == 3, "the largest entry, at ", position);
      expect(firstNonFinite(x.data(), 70) == -1, "no bad entry");
      x[69] = std::numeric_limits<double>::infinity();
      x[position] = std::numeric_limits<double>::quiet_NaN();
      expect(firstNonFinite(x.data(), 70) == position, "the NaN at ", position);
    }
  });
});

}  // namespace
}  // namespace skewsolve::test
