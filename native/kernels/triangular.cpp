#include "kernels/triangular.hpp"

#include "base/interrupt.hpp"
#include "kernels/triangular_kernel.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

/// A shorter run would save less than its loop costs.
constexpr Index shortestRun = 4;

bool sameOffsets(const Pattern& a, Index row, Index other) {
  if (a.rowLength(row) != a.rowLength(other)) return false;
  for (Index p = a.start[row], q = a.start[other]; p < a.start[row + 1]; ++p, ++q) {
    if (a.column[p] - row != a.column[q] - other) return false;
  }
  return true;
}

/// Calls body(p) on the entries of a row, from the farthest from the diagonal to the nearest.
template <class Body>
void towardsDiagonal(const Pattern& a, Side side, Index row, const Body& body) {
  if (side == Side::lower) {
    for (Index p = a.start[row]; p < a.start[row + 1]; ++p) body(p);
  } else {
    for (Index p = a.start[row + 1]; p-- > a.start[row];) body(p);
  }
}

}  // namespace

template <class T>
Sweep<T>::Sweep(const Csr<T>& strict, Side side)
    : order_(strict.rows), side_(side), schedule_(strict, side) {
  value_.resize(strict.entries());
  Size written = 0;
  for (Index block = 0; block < schedule_.blocks(); ++block) {
    marks_.push_back({static_cast<Size>(code_.size()), written});
    written = encode(strict, schedule_.firstStep(block), schedule_.firstStep(block + 1), written);
  }
  marks_.push_back({static_cast<Size>(code_.size()), entries()});
  code_.shrink_to_fit();
}

template <class T>
Size Sweep<T>::encode(const Csr<T>& strict, Index begin, Index end, Size written) {
  const auto rowAt = [&](Index step) { return sweptRow(side_, order_, step); };
  for (Index step = begin; step < end;) {
    const Index row = rowAt(step);
    Index rows = 1;
    while (step + rows < end && sameOffsets(strict, row, rowAt(step + rows))) ++rows;
    if (rows < shortestRun) {
      rows = 1;
    } else {
      code_.push_back(-rows);
    }
    const std::size_t used = code_.size();
    code_.resize(used + 1 + strict.rowLength(row));
    Index* code = code_.data() + used;
    *code++ = strict.rowLength(row);
    towardsDiagonal(strict, side_, row, [&](Index p) { *code++ = strict.column[p] - row; });
    for (; rows > 0; --rows, ++step) {
      if (step % 4096 == 0) checkInterrupt();
      towardsDiagonal(strict, side_, rowAt(step),
                      [&](Index p) { value_[written++] = strict.value[p]; });
    }
  }
  return written;
}

template <class T>
Csr<T> Sweep<T>::strictPart() const {
  // An upper triangle comes out with its rows and its entries both backwards.
  Csr<T> strict(order_, order_, entries());
  const T* value = value_.data();
  Index step = 0;
  for (const Index* code = code_.data(); step < order_;) {
    Index rows = *code < 0 ? -*code++ : 1;
    const Index width = *code++;
    for (; rows > 0; --rows) {
      const Index row = sweptRow(side_, order_, step++);
      for (Index k = 0; k < width; ++k) strict.append(row + code[k], *value++);
      strict.endRow();
    }
    code += width;
  }
  if (side_ == Side::upper) {
    std::reverse(strict.column.begin(), strict.column.end());
    std::reverse(strict.value.begin(), strict.value.end());
    std::reverse(strict.start.begin(), strict.start.end());
    for (Index& start : strict.start) start = static_cast<Index>(entries()) - start;
  }
  return strict;
}

template <class T>
void Sweep<T>::solveBlocks(const Substitution<T>& job, Index begin, Index end) const {
  const auto solveRowsOf = [&](auto doublesInRow) {
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      using R = substitution::Row<decltype(doublesInRow)::value, decltype(lanes)::value>;
      substitution::Cursor<T, R> cursor{code_.data() + marks_[begin].code,
                                        value_.data() + marks_[begin].value,
                                        doubles(job.x),
                                        doubles(job.y),
                                        job.scale,
                                        sweptRow(side_, order_, schedule_.firstStep(begin)),
                                        side_ == Side::lower ? 1 : -1};
      cursor.solveUpTo(code_.data() + marks_[end].code);
    });
  };
  switch (job.vectors * widthOf(fieldOf<T>)) {
    case 8:
      return solveRowsOf(std::integral_constant<int, 8>{});
    case 4:
      return solveRowsOf(std::integral_constant<int, 4>{});
    case 2:
      return solveRowsOf(std::integral_constant<int, 2>{});
    default:
      return solveRowsOf(std::integral_constant<int, widthOf(fieldOf<T>)>{});
  }
}

template <class T>
void Sweep<T>::solve(const Substitution<T>& job) const {
  const int threads = schedule_.usefulThreads();
  if (threads < 2) return solveBlocks(job, 0, schedule_.blocks());
  schedule_.run(threads, [&](Index block) { solveBlocks(job, block, block + 1); });
}

template <class T>
const Sweep<T>& Triangle<T>::sweep(Operation op) const {
  if (op == Operation::plain) return plain_;
  if (!hasAdjoint_) {
    const std::lock_guard<std::mutex> lock(building_);
    if (!hasAdjoint_) {
      const Csr<T> adjoint = transpose(plain_.strictPart(), true);
      const Side opposite = plain_.side() == Side::lower ? Side::upper : Side::lower;
      adjoint_ = std::make_unique<const Sweep<T>>(adjoint, opposite);
      hasAdjoint_ = true;
    }
  }
  return *adjoint_;
}

template <class T>
Size Triangle<T>::bytes() const {
  return plain_.bytes() + (hasAdjoint_ ? adjoint_->bytes() : 0);
}

template class Sweep<double>;
template class Sweep<Complex>;
template class Triangle<double>;
template class Triangle<Complex>;

}  // namespace skewsolve
