// Times the kernels without Node, and measures the memory bandwidth that bounds them.
// Usage: kernels <grid side> <threads>. Prints JSON: the seconds and bytes of one call of each.
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <string>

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
void report(const char* name, Size bytes, const Kernel& kernel, Index entries = 0) {
  const Size calls = std::clamp<Size>((Size{1} << 30) / bytes, 1, 200000);
  double fastest = INFINITY;
  for (int batch = 0; batch < 7; ++batch) {
    const auto start = std::chrono::steady_clock::now();
    for (Size call = 0; call < calls; ++call) kernel();
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;
    fastest = std::min(fastest, taken.count() / calls);
  }
  std::printf("%s\"%s\": {\"seconds\": %g, \"bytes\": %lld, \"entries\": %d}",
              std::exchange(separator, ",\n "), name, fastest, static_cast<long long>(bytes),
              entries);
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

/// A symmetric matrix on m³ nodes of `size` unknowns. As in a mesh of tetrahedra, a node has about
/// 14 neighbours, which differ from node to node.
Csr<double> irregularMesh(Index m, Index size) {
  const Index nodes = m * m * m;
  const auto areJoined = [](Size u, Size v) {
    const auto key = static_cast<std::uint64_t>(std::min(u, v) * 2654435761 + std::max(u, v));
    const std::uint64_t mixed = key * 0x9e3779b97f4a7c15;
    return u == v || ((mixed ^ mixed >> 29) * 0x9e3779b97f4a7c15 >> 40) % 26 < 14;
  };
  Csr<double> a(nodes * size, nodes * size, Size{16} * nodes * size * size);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = 0; k < 27; ++k) {
      const Index v = i / size + ((k / 9 - 1) * m + k / 3 % 3 - 1) * m + k % 3 - 1;
      if (v < 0 || v >= nodes || !areJoined(i / size, v)) continue;
      for (Index j = v * size; j < (v + 1) * size; ++j) a.append(j, i == j ? 50.0 + i % 7 : -1.0);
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
  const auto timeProduct = [&](const std::string& name, Csr<double> rows, LayoutKind layout) {
    const auto a = makeMatrix(std::move(rows), layout);
    const auto multiply = [&] { a->apply(Operation::plain, x.data(), y.data()); };
    multiply();
    // x and y take 16 bytes a row. The indexed layouts hold 4 that a product does not read.
    report(name.c_str(), a->bytes() + (layout == LayoutKind::diagonals ? 16 : 12) * Size{a->rows()},
           multiply, a->nonzeros());
  };
  for (const auto& [name, layout] : layouts) {
    timeProduct(name, skewStencil(m), layout);
    if (layout == LayoutKind::diagonals || m < 10) continue;
    // These have about as many entries as the stencil.
    timeProduct(name + std::string(", mesh"), irregularMesh(m * 3 / 4, 1), layout);
    timeProduct(name + std::string(", mesh of 3×3 blocks"), irregularMesh(m * 3 / 8, 3), layout);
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
