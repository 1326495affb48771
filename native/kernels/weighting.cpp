#include "kernels/weighting.hpp"

#include <algorithm>
#include <array>

#include "parallel/thread_pool.hpp"

namespace skewsolve {
namespace {

/// The largest term(i), in several chains so that no comparison waits for the one before.
template <class Term>
double largestOf(Size count, const Term& term) {
  constexpr Size chains = 8;
  std::array<double, chains> largest{};
  Size i = 0;
  for (; i + chains <= count; i += chains) {
    for (Size k = 0; k < chains; ++k) largest[k] = std::max(largest[k], term(i + k));
  }
  for (; i < count; ++i) largest[0] = std::max(largest[0], term(i));
  return *std::max_element(largest.begin(), largest.end());
}

}  // namespace

void weigh(Field field, Size count, const double* weight, bool divide, const double* x, double* y) {
  withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    const T* from = scalars<T>(x);
    T* to = scalars<T>(y);
    parallelRanges(count, lightWork(count * widthOf(field)), [=](Size begin, Size end) {
      for (Size i = begin; i < end; ++i) to[i] = divide ? from[i] / weight[i] : weight[i] * from[i];
    });
  });
}

void moduli(Field field, Size count, const double* x, double* modulus) {
  withScalar(field, [&](auto scalar) {
    for (Size i = 0; i < count; ++i) modulus[i] = magnitude(scalars<decltype(scalar)>(x)[i]);
  });
}

double largestWeighted(Field field, Size count, const double* weight, const double* x) {
  return withScalar(field, [&](auto scalar) {
    const auto* entries = scalars<decltype(scalar)>(x);
    if (weight == nullptr) return largestOf(count, [=](Size i) { return magnitude(entries[i]); });
    return largestOf(count, [=](Size i) { return weight[i] * magnitude(entries[i]); });
  });
}

Size countUpTo(Field field, Size count, const double* x, double level) {
  return withScalar(field, [&](auto scalar) -> Size {
    const auto* entries = scalars<decltype(scalar)>(x);
    return std::count_if(entries, entries + count, [=](auto a) { return magnitude(a) <= level; });
  });
}

double dropBelow(Field field, Size count, const double* x, const double* bound, double level,
                 double* kept) {
  return withScalar(field, [&](auto scalar) {
    using T = decltype(scalar);
    return largestOf(count, [=](Size i) {
      const T entry = scalars<T>(x)[i];
      const double ratio = entry == T{} ? 0 : magnitude(entry) / bound[i];
      if (kept != nullptr) scalars<T>(kept)[i] = ratio <= level ? T{} : entry;
      return ratio;
    });
  });
}

double leastPositive(Size count, const double* x) {
  double least = std::numeric_limits<double>::infinity();
  for (Size i = 0; i < count; ++i) least = x[i] > 0 ? std::min(least, x[i]) : least;
  return least;
}

void invertSizes(Size count, double* size, double absent, bool root) {
  // Both a weight and its inverse must be ordinary doubles.
  constexpr double limit = 1e300;
  for (Size i = 0; i < count; ++i) {
    const double held = std::clamp(size[i] > 0 ? size[i] : absent, 1 / limit, limit);
    size[i] = 1 / (root ? std::sqrt(held) : held);
  }
}

}  // namespace skewsolve
