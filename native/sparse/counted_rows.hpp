// Sparse matrices whose rows can be counted before they are written, built on all threads.
#pragma once

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/csr.hpp"

namespace skewsolve {

/// Row i has lengthOf(i) entries, which write(i, length, columns, values) fills in. `entries` is
/// about how many the two visit in all.
template <class T, class Length, class Write>
Csr<T> buildCountedRows(Index rows, Index cols, Size entries, const Length& lengthOf,
                        const Write& write) {
  const auto forEachRow = [&](const auto& visit) {
    parallelRanges(rows, 2 * (entries + rows), [&](Size begin, Size end) {
      for (auto i = static_cast<Index>(begin); i < end; ++i) {
        if (i % 1024 == 0) checkInterrupt();
        visit(i);
      }
    });
  };
  Csr<T> a(rows, cols);
  a.start.resize(Size{rows} + 1);
  forEachRow([&](Index i) { a.start[i + 1] = checkedIndex(lengthOf(i), "stored entries"); });
  for (Index i = 0; i < rows; ++i) {
    a.start[i + 1] = checkedIndex(Size{a.start[i]} + a.start[i + 1], "stored entries");
  }
  a.column.resize(a.entries());
  a.value.resize(a.entries());
  forEachRow([&](Index i) {
    write(i, a.rowLength(i), a.column.data() + a.start[i], a.value.data() + a.start[i]);
  });
  return a;
}

}  // namespace skewsolve
