// Large entries moved to the diagonal (Olschowka and Neumaier 1996; Duff and Koster 2001).
#pragma once

#include "ordering/scaling.hpp"

namespace skewsolve {

/// No entry of the scaled matrix exceeds 1 in modulus, and the matched ones reach it. They may fall
/// short if A is structurally singular, or if the scales would leave the range of doubles, as on a
/// long bidiagonal matrix; ruizScaling() then stands in.
struct Matching : Scaling {
  /// Always a permutation, so permute(a, identity, columnOfRow) has the matching on its diagonal.
  /// The rows that cannot be matched get the columns left over, where A has no entry.
  Permutation columnOfRow;
  /// The structural rank. Less than the order if A is structurally singular.
  Index matched = 0;
};

/// The matching of a square A with the largest product of moduli. Stored zeros are ignored, and
/// ties favour the diagonal. Multiplying A by a power of two changes neither the matching nor the
/// scaled matrix.
template <class T>
Matching maximumProductMatching(const Csr<T>& a);

}  // namespace skewsolve
