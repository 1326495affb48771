// The scalars in which factors may be computed and stored: those of scalar.hpp, at half the size.
#pragma once

#include "base/scalar.hpp"

namespace skewsolve {

/// It has the arithmetic of inner loops. For all else it turns into a Complex, as a float turns
/// into a double.
struct SingleComplex {
  float re;
  float im;

  SingleComplex() = default;
  constexpr SingleComplex(float real, float imaginary) : re(real), im(imaginary) {}
  constexpr explicit SingleComplex(Complex a)
      : re(static_cast<float>(a.re)), im(static_cast<float>(a.im)) {}
  constexpr operator Complex() const { return {re, im}; }

  friend constexpr SingleComplex operator-(SingleComplex a) { return {-a.re, -a.im}; }
  friend constexpr SingleComplex operator+(SingleComplex a, SingleComplex b) {
    return {a.re + b.re, a.im + b.im};
  }
  friend constexpr SingleComplex operator*(SingleComplex a, SingleComplex b) {
    return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
  }
  friend constexpr bool operator!=(SingleComplex a, SingleComplex b) {
    return a.re != b.re || a.im != b.im;
  }
  friend constexpr SingleComplex conj(SingleComplex a) { return {a.re, -a.im}; }
  constexpr SingleComplex& operator+=(SingleComplex b) { return *this = *this + b; }
  constexpr SingleComplex& operator-=(SingleComplex b) { return *this += -b; }
};

template <>
inline constexpr bool isComplex<SingleComplex> = true;

template <class T>
inline constexpr bool isSingle = std::is_same_v<T, float> || std::is_same_v<T, SingleComplex>;

/// The scalar of the same field in double precision, and in single.
template <class T>
using Wide = std::conditional_t<isComplex<T>, Complex, double>;
template <class T>
using Single = std::conditional_t<isComplex<T>, SingleComplex, float>;

/// The type of a scalar's real and imaginary parts.
template <class T>
using PartOf = std::conditional_t<isSingle<T>, float, double>;

template <class T>
PartOf<T>* partsOf(T* values) {
  return reinterpret_cast<PartOf<T>*>(values);
}
template <class T>
const PartOf<T>* partsOf(const T* values) {
  return reinterpret_cast<const PartOf<T>*>(values);
}

}  // namespace skewsolve
