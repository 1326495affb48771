// The small Float64Array through which scalars enter and leave the hot calls, since reading it
// costs less than converting each number. src/native/vectors.ts declares the same layout.
#pragma once

#include "binding/arguments.hpp"
#include "kernels/sums.hpp"

namespace skewsolve::binding {

class Registers {
 public:
  enum Flag { complex = 1, reduce = 2, stepFirst = 4, bilinear = 8 };

  explicit Registers(const Input& array) : slots_(array.doubles(length)) {}

  bool has(Flag flag) const {
    const double flags = slots_[flagSlot];
    return flags >= 0 && flags < 16 && (static_cast<int>(flags) & flag) != 0;
  }
  Field field() const { return has(complex) ? Field::complex : Field::real; }
  Complex coefficient(Size k) const { return scalars<Complex>(slots_ + firstCoefficient)[k]; }

  void write(const Sums& sums) {
    slots_[0] = sums.squaredNorm;
    slots_[1] = sums.dot.re;
    slots_[2] = sums.dot.im;
  }

 private:
  static constexpr Size flagSlot = 3;
  static constexpr Size firstCoefficient = 4;
  static constexpr Size length = 14;

  double* slots_;
};

}  // namespace skewsolve::binding
