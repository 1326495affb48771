#include "sparse/matrix.hpp"
#include "test/harness.hpp"

namespace skewsolve::test {
namespace {

template <class T>
void checkProduct(const Csr<T>& a, const Matrix& matrix, Operation op) {
  const std::vector<T> x = randomVector<T>(a.rows);
  const std::vector<T> z = randomVector<T>(a.rows);
  std::vector<T> expected = plainProduct(a, x, op == Operation::adjoint);
  for (Index i = 0; i < a.rows; ++i) expected[i] = 0.5 * (expected[i] + 3.0 * x[i]) - 2.0 * z[i];
  const double squares = plainDot(expected, expected).re;
  onEveryPath([&] {
    std::vector<T> y = z;
    const double* input = doubles(x.data());
    double* output = doubles(y.data());
    const Sums sums = matrix.multiply({op, input, output, 0.5, -2, output, true, input, 3});
    expectClose(y, expected, 1, "y");
    expectClose(sums.squaredNorm, squares, squares, "the squared norm");
    expectClose(sums.dot, plainDot(x, expected), squares, "the inner product");
  });
}

template <class T>
void checkLayouts(Index m) {
  for (const Symmetry symmetry : {Symmetry::none, Symmetry::hermitian, Symmetry::skew}) {
    const Csr<T> a = gridMatrix<T>(m, 3, symmetry, symmetry == Symmetry::skew ? 0 : 2);
    for (const auto layout :
         {LayoutKind::rows, LayoutKind::halfRows, LayoutKind::halfTiles, LayoutKind::diagonals}) {
      const bool half = layout == LayoutKind::halfRows || layout == LayoutKind::halfTiles;
      if (half && symmetry == Symmetry::none) continue;
      const auto matrix = makeMatrix(a, layout);
      checkProduct(a, *matrix, Operation::plain);
      checkProduct(a, *matrix, Operation::adjoint);
    }
  }
}

const Test layouts("each layout's fused product matches a plain loop", [] {
  for (const Index m : {2, 3, 5}) {
    checkLayouts<double>(m);
    checkLayouts<Complex>(m);
  }
  checkLayouts<double>(31);
  checkLayouts<Complex>(25);
});

const Test sharing("threads that share a matrix get the same bits", [] {
  const Csr<double> a = gridMatrix<double>(31, 3, Symmetry::hermitian, 2);
  const std::vector<double> x = randomVector<double>(a.rows);
  for (const auto layout :
       {LayoutKind::rows, LayoutKind::halfRows, LayoutKind::halfTiles, LayoutKind::diagonals}) {
    const auto matrix = makeMatrix(a, layout);
    std::vector<std::vector<double>> y(3, x);
    onThreads(3, [&](int k) { matrix->apply(Operation::adjoint, x.data(), y[k].data()); });
    expectClose(y[0], plainProduct(a, x), 1, "y");
    expect(y[0] == y[1] && y[0] == y[2], "identical products");
  }
});

}  // namespace
}  // namespace skewsolve::test
