// Structure that holds but for rounding, as it does after assembly.
#pragma once

#include <algorithm>
#include <optional>

#include "sparse/structure.hpp"

namespace skewsolve {

/// How far an entry may lie from its mirror image, relative to the scale of their rows.
namespace roundingLevel {
/// Sums of some hundred terms in double precision, taken in different orders.
constexpr double assembled = 0x1p-44;
/// Data that has been through single precision. Only a declared structure is given this much.
constexpr double declared = 0x1p-20;
}  // namespace roundingLevel

/// What the entries of a row are judged against.
struct RowScale {
  /// The largest modulus in the row.
  double largest = 0;
  /// The real part of its diagonal entry.
  double diagonal = 0;
};

/// The size beside which aᵢⱼ and aⱼᵢ are compared: that of the smaller row, so that a penalty in
/// the other hides nothing. Within a definite block it is at most √(aᵢᵢ·aⱼⱼ), so that large entries
/// in other blocks hide nothing either.
inline double pairScale(const RowScale& first, const RowScale& second, Mirror mirror) {
  const double scale = std::min(first.largest, second.largest);
  const auto [low, high] = std::minmax(first.diagonal, second.diagonal);
  if (mirror.negate || !(low > 0 || high < 0)) return scale;
  return std::min(scale, std::sqrt(std::fabs(low)) * std::sqrt(std::fabs(high)));
}

/// Whether diagonal entries that ought to be zero, so many of each sign, may be rounding errors.
/// Those are never all of one sign for long.
inline bool looksLikeNoise(double positive, double negative) {
  constexpr double longestRunOfSigns = 16;
  return std::min(positive, negative) > 0 || positive + negative < longestRunOfSigns;
}

/// The structures to try, in order.
inline std::vector<Structure> roundingCandidates(Field field, Structure declared) {
  using S = Structure;
  if (declared == S::shiftedSkew) {
    return field == Field::complex ? std::vector<S>{} : std::vector{S::skew, S::shiftedSkew};
  }
  if (declared != S::general) return {declared};
  if (field == Field::complex) return {S::hermitian, S::skewHermitian, S::symmetric, S::skew};
  return {S::symmetric, S::skew, S::shiftedSkew};
}

/// Looks for a structure that A has but for rounding. If there is one, changes A into the matrix S
/// that has it exactly, and returns D with A = S + D exactly. A must be square, with no stored
/// zeros.
template <class T>
std::optional<Csr<T>> splitOffRounding(Csr<T>& a, Structure declared);

/// Throws code::structure, naming the entry that keeps A from a structure that it was declared to
/// have.
template <class T>
[[noreturn]] void refuseStructure(const Csr<T>& a, Structure declared);

}  // namespace skewsolve
