#include "ordering/unit_free.hpp"

#include <algorithm>
#include <numeric>

#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

constexpr double widestExponent = 400;
/// What is left after so many steps varies too slowly from row to row to mislead a pivot search.
constexpr int mostSteps = 1000;

double dot(const Array<double>& x, const Array<double>& y) {
  return std::inner_product(x.begin(), x.end(), y.begin(), 0.0);
}

/// Minimizes Σ (log₂|aᵢⱼ| + rᵢ + cⱼ)² and returns r, then c. It runs conjugate gradients on the
/// normal equations, preconditioned by their diagonal, which counts the entries of each line.
template <class T>
Array<double> bestExponents(const Csr<T>& a) {
  const Size lines = Size{a.rows} + a.cols;
  const auto sumOverLines = [&](Array<double>& sums, const auto& term) {
    sums.assign(lines, 0);
    for (Size i = 0; i < a.rows; ++i) {
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const Size j = Size{a.rows} + a.column[p];
        const double value = term(i, j, p);
        sums[i] += value;
        sums[j] += value;
      }
    }
  };
  Array<double> count;
  Array<double> residual;
  sumOverLines(count, [](Size, Size, Index) { return 1.0; });
  sumOverLines(residual, [&](Size, Size, Index p) { return -std::log2(magnitude(a.value[p])); });

  Array<double> exponent(lines);
  Array<double> mean(lines);
  Array<double> direction(lines);
  Array<double> image;
  double previous = 1;
  for (int step = 0; step < mostSteps; ++step) {
    checkInterrupt();
    for (Size k = 0; k < lines; ++k) mean[k] = residual[k] / std::max(count[k], 1.0);
    const double squares = dot(residual, mean);
    if (squares <= 1e-8) break;
    for (Size k = 0; k < lines; ++k) direction[k] = mean[k] + squares / previous * direction[k];
    sumOverLines(image, [&](Size i, Size j, Index) { return direction[i] + direction[j]; });
    const double length = squares / dot(direction, image);
    for (Size k = 0; k < lines; ++k) {
      exponent[k] += length * direction[k];
      residual[k] -= length * image[k];
    }
    previous = squares;
  }
  return exponent;
}

}  // namespace

template <class T>
Scaling unitFreeScaling(const Csr<T>& a, bool symmetric) {
  Array<double> scale = bestExponents(a);
  const bool fits = std::all_of(scale.begin(), scale.end(),
                                [](double e) { return std::fabs(e) <= widestExponent; });
  for (double& entry : scale) entry = fits ? std::exp2(entry) : 1;
  const auto columns = scale.begin() + a.rows;
  Scaling scaling{{scale.begin(), columns}, {columns, scale.end()}};
  // They differ only by rounding.
  if (symmetric) scaling.columnScale = scaling.rowScale;
  return scaling;
}

template Scaling unitFreeScaling(const Csr<double>&, bool);
template Scaling unitFreeScaling(const Csr<Complex>&, bool);

}  // namespace skewsolve
