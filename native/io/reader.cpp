#include "io/reader.hpp"

namespace skewsolve::io {

Array<double> denseColumns(const Triplets& entries) {
  const Size width = widthOf(entries.field);
  requireMemory(1.0 * sizeof(double) * width * entries.rows * entries.cols, "Holding the vectors");
  Array<double> dense(width * entries.rows * entries.cols);
  for (Size k = 0; k < static_cast<Size>(entries.row.size()); ++k) {
    const Size position = Size{entries.column[k]} * entries.rows + entries.row[k];
    for (Size part = 0; part < width; ++part) {
      double& sum = dense[width * position + part];
      const double value = entries.value[width * k + part];
      sum = sum == 0 ? value : sum + value;  // 0 + −0 would lose the sign.
      if (!isFinite(sum)) fail(code::notFinite, "The sum of repeated entries overflows.");
    }
  }
  return dense;
}

}  // namespace skewsolve::io
