// Index types, and the two scalar types that every numerical template is instantiated for.
#pragma once

#include <cmath>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace skewsolve {

/// A row, a column or a position among a matrix's stored entries.
using Index = std::int32_t;
/// Anything that is a product or a sum of indices.
using Size = std::int64_t;

inline constexpr Size maxIndex = std::numeric_limits<Index>::max();

enum class Field { real, complex };

/// Laid out as (re, im). Unlike std::complex it multiplies inline, with no recovery of infinities.
struct Complex {
  double re;
  double im;

  Complex() = default;
  constexpr Complex(double real, double imaginary = 0) : re(real), im(imaginary) {}
};

constexpr Complex operator+(Complex a, Complex b) { return {a.re + b.re, a.im + b.im}; }
constexpr Complex operator-(Complex a, Complex b) { return {a.re - b.re, a.im - b.im}; }
constexpr Complex operator-(Complex a) { return {-a.re, -a.im}; }
constexpr Complex operator*(double a, Complex b) { return {a * b.re, a * b.im}; }
constexpr Complex operator*(Complex a, double b) { return b * a; }
constexpr Complex operator*(Complex a, Complex b) {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}
constexpr Complex operator/(Complex a, double b) { return {a.re / b, a.im / b}; }
/// Smith (1962): never squares the divisor.
inline Complex operator/(Complex a, Complex b) {
  if (std::fabs(b.re) >= std::fabs(b.im)) {
    const double ratio = b.im / b.re;
    return Complex{a.re + a.im * ratio, a.im - a.re * ratio} / (b.re + b.im * ratio);
  }
  const double ratio = b.re / b.im;
  return Complex{a.re * ratio + a.im, a.im * ratio - a.re} / (b.re * ratio + b.im);
}
constexpr Complex& operator+=(Complex& a, Complex b) { return a = a + b; }
constexpr Complex& operator-=(Complex& a, Complex b) { return a = a - b; }
constexpr Complex& operator*=(Complex& a, Complex b) { return a = a * b; }
constexpr Complex& operator*=(Complex& a, double b) { return a = a * b; }
constexpr Complex& operator/=(Complex& a, double b) { return a = a / b; }
inline Complex& operator/=(Complex& a, Complex b) { return a = a / b; }
constexpr bool operator==(Complex a, Complex b) { return a.re == b.re && a.im == b.im; }
constexpr bool operator!=(Complex a, Complex b) { return !(a == b); }

constexpr double conj(double a) { return a; }
constexpr Complex conj(Complex a) { return {a.re, -a.im}; }
constexpr double realPart(double a) { return a; }
constexpr double realPart(Complex a) { return a.re; }
constexpr double squaredMagnitude(double a) { return a * a; }
constexpr double squaredMagnitude(Complex a) { return a.re * a.re + a.im * a.im; }
inline double magnitude(double a) { return std::fabs(a); }
inline double magnitude(Complex a) {
  const double square = squaredMagnitude(a);
  return square > 1e-290 && square < 1e290 ? std::sqrt(square) : std::hypot(a.re, a.im);
}
inline bool isFinite(double a) { return std::isfinite(a); }
inline bool isFinite(Complex a) { return std::isfinite(a.re) && std::isfinite(a.im); }

template <bool Conjugate, class T>
constexpr T conjIf(T a) {
  return Conjugate ? conj(a) : a;
}

template <class T>
inline constexpr bool isComplex = std::is_same_v<T, Complex>;
template <class T>
inline constexpr Field fieldOf = isComplex<T> ? Field::complex : Field::real;

/// The value itself, or its real part where T is double.
template <class T>
constexpr T narrowed(Complex value) {
  if constexpr (isComplex<T>) {
    return value;
  } else {
    return value.re;
  }
}

/// How many doubles one scalar takes.
constexpr Size widthOf(Field field) { return field == Field::complex ? 2 : 1; }

template <class T>
T* scalars(double* interleaved) {
  return reinterpret_cast<T*>(interleaved);
}
template <class T>
const T* scalars(const double* interleaved) {
  return reinterpret_cast<const T*>(interleaved);
}
template <class T>
double* doubles(T* values) {
  return reinterpret_cast<double*>(values);
}
template <class T>
const double* doubles(const T* values) {
  return reinterpret_cast<const double*>(values);
}

/// Calls body(double{}) or body(Complex{}), which turns a field into a type.
template <class Body>
auto withScalar(Field field, const Body& body) {
  return field == Field::complex ? body(Complex{}) : body(double{});
}

/// Calls body(std::true_type{}) or body(std::false_type{}), which lifts a test out of a loop.
template <class Body>
auto withFlag(bool flag, const Body& body) {
  return flag ? body(std::true_type{}) : body(std::false_type{});
}

}  // namespace skewsolve
