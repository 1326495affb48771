#include "ordering/scaling.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

/// Divides each scale by the root of its line's largest entry. True if all were already near 1.
bool rescale(Array<double>& scale, const Array<double>& largest) {
  bool settled = true;
  for (std::size_t i = 0; i < scale.size(); ++i) {
    if (largest[i] == 0) continue;
    scale[i] /= std::sqrt(largest[i]);
    settled = settled && largest[i] > 0.999;
  }
  return settled;
}

/// Scales unit·A, where `unit` is the power of two that brings the largest entry into [½, 1).
template <class T>
Scaling equilibrate(const Csr<T>& a, double unit, int sweeps, bool symmetric) {
  Scaling scaling{Array<double>(a.rows, 1), Array<double>(symmetric ? 0 : a.cols, 1)};
  const Array<double>& columnScale = symmetric ? scaling.rowScale : scaling.columnScale;
  Array<double> inRow(a.rows);
  Array<double> inColumn;
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    inColumn.assign(scaling.columnScale.size(), 0);
    for (Index i = 0; i < a.rows; ++i) {
      if (i % 4096 == 0) checkInterrupt();
      double largest = 0;
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const Index j = a.column[p];
        const double entry = magnitude(unit * a.value[p]) * scaling.rowScale[i] * columnScale[j];
        largest = std::max(largest, entry);
        if (!symmetric) inColumn[j] = std::max(inColumn[j], entry);
      }
      inRow[i] = largest;
    }
    const bool rowsSettled = rescale(scaling.rowScale, inRow);
    if (rescale(scaling.columnScale, inColumn) && rowsSettled) break;
  }
  return scaling;
}

template <class T>
double unitOf(const Csr<T>& a) {
  int exponent = 0;
  std::frexp(largestMagnitude(a), &exponent);
  return std::ldexp(1.0, -std::clamp(exponent, -1022, 1024));
}

}  // namespace

template <class T>
Scaling ruizScaling(const Csr<T>& a, int sweeps) {
  const double unit = unitOf(a);
  Scaling scaling = equilibrate(a, unit, sweeps, false);
  const double half = std::ldexp(1.0, std::ilogb(unit) / 2);
  for (double& scale : scaling.rowScale) scale *= half;
  for (double& scale : scaling.columnScale) scale *= unit / half;
  return scaling;
}

template <class T>
Array<double> symmetricRuizScaling(const Csr<T>& a, int sweeps) {
  const double unit = unitOf(a);
  Array<double> scales = equilibrate(a, unit, sweeps, true).rowScale;
  for (double& scale : scales) scale *= std::sqrt(unit);
  return scales;
}

template <class T>
ColumnNorms columnNorms(const Csr<T>& a) {
  ColumnNorms result{Array<double>(a.cols)};
  double largest = 0;
  for (Index p = 0; p < a.entries(); ++p) {
    double& norm = result.norm[a.column[p]];
    norm = magnitude(Complex{norm, magnitude(a.value[p])});
    largest = std::max(largest, norm);
  }
  for (double& norm : result.norm) {
    if (norm > 0) result.spread = std::max(result.spread, largest / norm);
    if (norm == 0) norm = largest;
  }
  return result;
}

template ColumnNorms columnNorms(const Csr<double>&);
template ColumnNorms columnNorms(const Csr<Complex>&);
template Scaling ruizScaling(const Csr<double>&, int);
template Scaling ruizScaling(const Csr<Complex>&, int);
template Array<double> symmetricRuizScaling(const Csr<double>&, int);
template Array<double> symmetricRuizScaling(const Csr<Complex>&, int);

}  // namespace skewsolve
