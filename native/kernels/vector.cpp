#include "kernels/vector.hpp"

#include "kernels/pack_loop.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

/// T is the vectors' scalar; real coefficients spare complex vectors half of their products.
template <class T, class Coefficient, int Terms>
Sums combineRange(const Combination& given, Size begin, Size end) {
  return withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int W = decltype(lanes)::value;
    const Combination c = given;
    const auto step = narrowed<Coefficient>(c.step);
    SumsAccumulator<T, W> sums;
    forEachPack<W>(begin, end, [&](Size i, auto access, int slot) SKEWSOLVE_KERNEL {
      const auto term = [&](int k) SKEWSOLVE_KERNEL {
        return narrowed<Coefficient>(c.coefficient[k]) * access.load(c.x[k] + i);
      };
      Pack<W> y = term(0);
      if constexpr (Terms > 1) y += term(1);
      if constexpr (Terms > 2) y += term(2);
      if constexpr (Terms > 3) y += term(3);
      if (c.iterate != nullptr) {
        const Pack<W> direction = c.stepFirst ? access.load(c.y + i) : y;
        access.store(access.load(c.iterate + i) + step * direction, c.iterate + i);
      }
      access.store(y, c.y + i);
      if (c.reduce) sums.add(y, c.w, i, access, slot);
    });
    return sums.total();
  });
}

using CombineKernel = Sums (*)(const Combination&, Size, Size);

template <class T, class Coefficient>
constexpr CombineKernel kernelsByTerms[] = {
    combineRange<T, Coefficient, 1>, combineRange<T, Coefficient, 2>,
    combineRange<T, Coefficient, 3>, combineRange<T, Coefficient, 4>};

CombineKernel kernelFor(Field field, const Combination& c) {
  if (field == Field::real) return kernelsByTerms<double, double>[c.terms - 1];
  const bool realCoefficients =
      c.step.im == 0 &&
      std::all_of(c.coefficient, c.coefficient + c.terms, [](Complex a) { return a.im == 0; });
  return realCoefficients ? kernelsByTerms<Complex, double>[c.terms - 1]
                          : kernelsByTerms<Complex, Complex>[c.terms - 1];
}

template <class T>
Sums measureRange(const double* w, const double* y, bool conjugate, Size begin, Size end) {
  return withSimd([=](auto lanes) SKEWSOLVE_KERNEL {
    constexpr int W = decltype(lanes)::value;
    SumsAccumulator<T, W> sums;
    forEachPack<W>(begin, end, [&](Size i, auto access, int slot) SKEWSOLVE_KERNEL {
      sums.add(access.load(y + i), w, i, access, slot);
    });
    return Sums{sums.total().squaredNorm,
                sums.dots[0].total(conjugate) + sums.dots[1].total(conjugate)};
  });
}

}  // namespace

Sums combine(Field field, Size length, const Combination& combination) {
  const CombineKernel kernel = kernelFor(field, combination);
  const int parts = partsForVectors(length);
  return parallelSum(parts, [&](int part) {
    return kernel(combination, partStart(length, part, parts), partStart(length, part + 1, parts));
  });
}

Sums measure(Field field, Size length, const double* w, const double* y, bool conjugate) {
  const auto kernel = field == Field::real ? measureRange<double> : measureRange<Complex>;
  const int parts = partsForVectors(length);
  return parallelSum(parts, [&](int part) {
    return kernel(w, y, conjugate, partStart(length, part, parts),
                  partStart(length, part + 1, parts));
  });
}

}  // namespace skewsolve
