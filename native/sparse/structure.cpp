#include "sparse/structure.hpp"

#include <algorithm>

#include "base/interrupt.hpp"
#include "sparse/algebra.hpp"
#include "sparse/half_rows.hpp"

namespace skewsolve {
namespace {

constexpr Structure mirrored[] = {Structure::symmetric, Structure::hermitian, Structure::skew,
                                  Structure::skewHermitian};

constexpr unsigned bitOf(Structure structure) { return 1U << static_cast<int>(structure); }

template <class T>
unsigned structuresOfPair(T entry, T opposite) {
  return (entry == opposite ? bitOf(Structure::symmetric) : 0) |
         (conj(entry) == opposite ? bitOf(Structure::hermitian) : 0) |
         (-entry == opposite ? bitOf(Structure::skew) : 0) |
         (-conj(entry) == opposite ? bitOf(Structure::skewHermitian) : 0);
}

/// The structures that the entries off the diagonal allow. Going down the rows meets the upper
/// entries of each earlier row in their stored order, so one cursor a row finds every partner.
template <class T>
unsigned offDiagonalStructures(const Csr<T>& a) {
  unsigned allowed = 0;
  for (const Structure structure : mirrored) allowed |= bitOf(structure);
  RawArray<Index> partner(a.rows);
  for (Index i = 0; i < a.rows; ++i) {
    if (i % 4096 == 0) checkInterrupt();
    Index p = a.start[i];
    for (; p < a.start[i + 1] && a.column[p] < i; ++p) {
      const Index j = a.column[p];
      const Index q = partner[j]++;
      if (q == a.start[j + 1] || a.column[q] != i) return 0;
      allowed &= structuresOfPair(a.value[p], a.value[q]);
    }
    if (allowed == 0) return 0;
    partner[i] = p < a.start[i + 1] && a.column[p] == i ? p + 1 : p;
  }
  return std::equal(partner.begin(), partner.end(), a.start.begin() + 1) ? allowed : 0;
}

/// `allowed` holds the structures that the entries off the diagonal allow.
template <class T, class DiagonalAt>
Symmetries symmetriesOf(Index n, unsigned allowed, const DiagonalAt& diagonalAt) {
  Symmetries found;
  const auto everyDiagonalEntry = [&](const auto& test) {
    for (Index i = 0; i < n; ++i) {
      if (!test(diagonalAt(i))) return false;
    }
    return true;
  };
  const double first = n == 0 ? 0 : realPart(diagonalAt(0));
  if (everyDiagonalEntry([&](T d) { return d == T{first}; })) found.constantDiagonal = first;

  for (const Structure structure : mirrored) {
    if ((allowed & bitOf(structure)) == 0) continue;
    const Mirror mirror = mirrorOf(structure);
    if (!found.mirror) found.mirror = mirror;
    const bool keepsAll = !mirror.negate && !(isComplex<T> && mirror.conjugate);
    if (keepsAll || everyDiagonalEntry([&](T d) { return mirror(d) == d; })) {
      found.structures |= bitOf(structure);
    }
  }
  if (!isComplex<T> && (allowed & bitOf(Structure::skew)) != 0 && found.constantDiagonal) {
    found.structures |= bitOf(Structure::shiftedSkew);
  }
  return found;
}

}  // namespace

Mirror mirrorOf(Structure structure) {
  return {structure >= Structure::skew,
          structure == Structure::hermitian || structure == Structure::skewHermitian};
}

const char* nameOf(Structure structure) {
  constexpr const char* names[] = {"general", "symmetric",      "hermitian",
                                   "skew",    "skew-hermitian", "shifted-skew"};
  return names[static_cast<int>(structure)];
}

template <class T>
Symmetries findSymmetries(const Csr<T>& a) {
  if (a.rows != a.cols) return {};
  // Most tests fail within a few rows, so the diagonal is not copied out.
  const auto diagonalAt = [&](Index i) {
    const auto end = a.column.begin() + a.start[i + 1];
    const auto at = std::lower_bound(a.column.begin() + a.start[i], end, i);
    return at != end && *at == i ? a.value[at - a.column.begin()] : T{};
  };
  return symmetriesOf<T>(a.rows, offDiagonalStructures(a), diagonalAt);
}

template <class T>
Symmetries findSymmetries(const HalfRows<T>& a) {
  const auto structuresOf = [&](T entry) { return structuresOfPair(entry, a.mirror(entry)); };
  const unsigned certain = structuresOf(narrowed<T>({1, 2}));
  unsigned allowed = structuresOf(T{});
  for (Index p = 0; p < a.lower.entries() && allowed != certain; ++p) {
    allowed &= structuresOf(a.lower.value[p]);
  }
  return symmetriesOf<T>(a.lower.rows, allowed, [&](Index i) { return a.diagonal[i]; });
}

template Symmetries findSymmetries(const HalfRows<double>&);
template Symmetries findSymmetries(const HalfRows<Complex>&);
template Symmetries findSymmetries(const Csr<double>&);
template Symmetries findSymmetries(const Csr<Complex>&);

}  // namespace skewsolve
