#include "factor/multigrid/galerkin.hpp"

#include "factor/multigrid/block_matrix.hpp"
#include "kernels/simd.hpp"
#include "sparse/row_builder.hpp"

namespace skewsolve::multigrid {
namespace {

/// The weight of a row times its bound. The classical value suits a bound that is attained, as it
/// is along a line. Elsewhere a Hermitian matrix converges faster with the larger one.
constexpr double classicalDamping = 4.0 / 3;
constexpr double largerDamping = 1.6;

/// The mean modulus of the diagonal of a·b. For blocks, a norm would overstate the bound too far.
template <class E>
double diagonalSize(const E& a, const E& b) {
  double sum = 0;
  for (int r = 0; r < orderOf<E>; ++r) {
    ScalarOf<E> entry{};
    for (int k = 0; k < orderOf<E>; ++k) entry += element(a, r, k) * element(b, k, r);
    sum += magnitude(entry);
  }
  return sum / orderOf<E>;
}

/// The terms of row i of R·A·P, one row of R·A at a time.
template <class E>
auto galerkinTerms(const Csr<E>& r, const Csr<E>& a, const Csr<E>& p, bool lowerOnly) {
  return [&r, &a, &p, lowerOnly, left = RowSum<E>(a.cols)](Index i, RowSum<E>& sum) mutable {
    withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
      left.addProduct(r, i, a);
      sum.addProduct(left, p, lowerOnly ? i : maxIndex);
    });
  };
}

/// The column of each row's entry, or maxIndex for an empty row. Empty if a row has more than one
/// entry, or one that is not 1.
template <class E>
RawArray<Index> soleColumns(const Csr<E>& p) {
  if (orderOf < E >> 1 || p.entries() > p.rows) return {};
  RawArray<Index> column(p.rows);
  for (Index i = 0; i < p.rows; ++i) {
    const Index length = p.rowLength(i);
    if (length > 1 || (length == 1 && element(p.value[p.start[i]], 0, 0) != 1)) return {};
    column[i] = length == 0 ? maxIndex : p.column[p.start[i]];
  }
  return column;
}

}  // namespace

template <class E>
Csr<E> smoothedProlongator(const Csr<E>& tentative, const Csr<E>& a, const Array<E>& inverse,
                           const Strength& strong, bool hermitian) {
  // A long row is not smoothed, since it would fill a block of the next level.
  const Size longRow = 8 * (static_cast<Size>(a.entries()) / a.rows + 1);
  auto terms = [&, kept = RawArray<Index>(longRow + 1)](Index i, RowSum<E>& sum) mutable {
    E own(1);
    if (a.rowLength(i) <= longRow) {
      Index count = 0;
      E lumped{};
      for (Index p = a.start[i]; p < a.start[i + 1]; ++p) {
        const int isKept = strong[p] & (a.column[p] != i ? 1 : 0);
        kept[count] = p;
        count += isKept;
        lumped += static_cast<double>(1 - isKept) * a.value[p];
      }
      double bound = 0;
      if (hermitian) {
        bound = diagonalSize(inverse[i], lumped);
        for (Index k = 0; k < count; ++k) bound += diagonalSize(inverse[i], a.value[kept[k]]);
      } else {
        for (Index p = a.start[i]; p < a.start[i + 1]; ++p)
          bound += diagonalSize(inverse[i], a.value[p]);
      }
      const double damping = hermitian && count > 2 ? largerDamping : classicalDamping;
      const E weight = -damping / std::max(bound, 1.0) * inverse[i];
      for (Index k = 0; k < count; ++k) {
        sum.add(weight * a.value[kept[k]], tentative, a.column[kept[k]]);
      }
      own += weight * lumped;
    }
    sum.add(own, tentative, i);
  };
  return buildRows<E>(a.rows, tentative.cols, terms);
}

template <class E>
Csr<E> galerkinProduct(const Csr<E>& r, const Csr<E>& a, const Csr<E>& p, bool hermitian) {
  Csr<E> product;
  const RawArray<Index> group = soleColumns(p);
  if (group.empty()) {
    product = buildRows<E>(r.rows, p.cols, galerkinTerms(r, a, p, hermitian));
  } else {
    // P only says to which aggregate each column belongs, so A is read once.
    product = buildRows<E>(r.rows, p.cols, [&](Index i, RowSum<E>& sum) {
      for (Index q = r.start[i], end = r.start[i + 1]; q < end; ++q) {
        prefetchRow(a, r.column[std::min(q + 4, end - 1)]);
        for (Index k = a.start[r.column[q]]; k < a.start[r.column[q] + 1]; ++k) {
          const Index j = group[a.column[k]];
          if (j != maxIndex) sum.add(j, r.value[q] * a.value[k]);
        }
      }
    });
  }
  if (hermitian) return mirrored(product);
  return product;
}

template <class E>
Size galerkinEntries(const Csr<E>& r, const Csr<E>& a, const Csr<E>& p) {
  return sampleEntries<E>(r.rows, p.cols, galerkinTerms(r, a, p, false));
}

// NOLINTBEGIN(bugprone-macro-parentheses): E is a type
#define SKEWSOLVE_INSTANTIATE(E)                                                      \
  template Csr<E> smoothedProlongator(const Csr<E>&, const Csr<E>&, const Array<E>&,  \
                                      const Strength&, bool);                         \
  template Csr<E> galerkinProduct(const Csr<E>&, const Csr<E>&, const Csr<E>&, bool); \
  template Size galerkinEntries(const Csr<E>&, const Csr<E>&, const Csr<E>&);
// NOLINTEND(bugprone-macro-parentheses)
SKEWSOLVE_FOR_ENTRIES(SKEWSOLVE_INSTANTIATE)

}  // namespace skewsolve::multigrid
