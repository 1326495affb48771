// Times the kernels without Node, and measures the memory bandwidth that bounds them.
// Usage: kernels <grid side> <threads>. Prints JSON: the seconds and bytes of one call of each.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <exception>

#include "kernels/entrywise.hpp"
#include "kernels/simd.hpp"
#include "kernels/vector.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve {
namespace {

const char* separator = "{";

/// The fastest of several batches, each of which moves about a gigabyte.
template <class Kernel>
void report(const char* name, Size bytes, const Kernel& kernel) {
  const Size calls = std::clamp<Size>((Size{1} << 30) / bytes, 1, 200000);
  double fastest = INFINITY;
  for (int batch = 0; batch < 7; ++batch) {
    const auto start = std::chrono::steady_clock::now();
    for (Size call = 0; call < calls; ++call) kernel();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    fastest = std::min(fastest, taken.count() / calls);
  }
  std::printf("%s\"%s\": {\"seconds\": %g, \"bytes\": %lld}", std::exchange(separator, ",\n "),
              name, fastest, static_cast<long long>(bytes));
}

/// Central differences on an m³ grid, as in gallery.iso.
Csr<double> skewStencil(Index m) {
  const Index n = checkedIndex(Size{m} * m * m, "rows");
  const Index stride[] = {1, m, m * m};
  Csr<double> a(n, n, 6 * Size{n});
  for (Index i = 0; i < n; ++i) {
    for (int axis = 2; axis >= 0; --axis) {
      if (i / stride[axis] % m > 0) a.append(i - stride[axis], -0.48 - 0.02 * axis);
    }
    for (int axis = 0; axis < 3; ++axis) {
      if (i / stride[axis] % m < m - 1) a.append(i + stride[axis], 0.48 + 0.02 * axis);
    }
    a.endRow();
  }
  return a;
}

/// z = x + a·y, the triad of McCalpin (1995), as the compiler vectorizes it.
void triad(const double* x, const double* y, double* z, Size n) {
  parallelRanges(n, 3 * n, [=](Size begin, Size end) {
    withSimd([=](auto /*lanes*/) SKEWSOLVE_KERNEL {
      for (Size i = begin; i < end; ++i) z[i] = x[i] + 0.5 * y[i];
    });
  });
}

void timeKernels(Index m) {
  const Size n = Size{m} * m * m;
  Array<double> x(n);
  Array<double> y(n);
  Array<double> z(n);
  fillNoise(x.data(), n, 1, 16807, 0);
  report("triad", 24 * n, [&] { triad(x.data(), y.data(), z.data(), n); });
  report("update", 24 * n, [&] {
    combine(Field::real, n, Combination{y.data()}.add(0.5, y.data()).add(1, x.data()));
  });
  report("dot", 16 * n, [&] { measure(Field::real, n, x.data(), y.data()); });

  const std::pair<const char*, LayoutKind> layouts[] = {{"diagonals", LayoutKind::diagonals},
                                                        {"half-rows", LayoutKind::halfRows},
                                                        {"rows", LayoutKind::rows}};
  for (const auto& [name, layout] : layouts) {
    const auto a = makeMatrix(skewStencil(m), layout);
    a->apply(Operation::plain, x.data(), y.data());
    report(name, a->bytes() + 16 * n, [&] { a->apply(Operation::plain, x.data(), y.data()); });
  }
  std::puts("}");
}

}  // namespace
}  // namespace skewsolve

int main(int count, char** arguments) {
  const int side = count == 3 ? std::atoi(arguments[1]) : 0;
  if (side < 2 || side > 700) {
    std::fputs("Usage: kernels <grid side, 2 to 700> <threads>\n", stderr);
    return 2;
  }
  try {
    skewsolve::setThreadCount(std::atoi(arguments[2]));
    skewsolve::timeKernels(side);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
