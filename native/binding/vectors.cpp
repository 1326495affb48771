// The vector kernels, and the small dense problems that go with them.
#include "binding/arguments.hpp"
#include "binding/registers.hpp"
#include "kernels/entrywise.hpp"
#include "kernels/givens.hpp"
#include "kernels/hermitian_eigen.hpp"
#include "kernels/vector.hpp"
#include "kernels/vector_block.hpp"

namespace skewsolve::binding {
namespace {

/// combine(registers, y, w?, iterate?, x0, x1?, x2?, x3?); the step is coefficient 4.
Napi::Value combineVectors(const Arguments& args) {
  Registers registers(args[0]);
  const View<double> y = args[1].doubles();
  Combination combination{y.data};
  combination.reduce = registers.has(Registers::reduce);
  combination.w = args[2].optionalDoubles(y.size);
  combination.iterate = args[3].optionalDoubles(y.size);
  if (combination.iterate != nullptr) {
    combination.step = registers.coefficient(Combination::maxTerms);
    combination.stepFirst = registers.has(Registers::stepFirst);
  }
  for (int k = 0; k < Combination::maxTerms && (k == 0 || !args[4 + k].missing()); ++k) {
    combination.add(registers.coefficient(k), args[4 + k].doubles(y.size));
  }
  registers.write(combine(registers.field(), y.size, combination));
  return args.nothing();
}

/// measure(registers, y, w?)
Napi::Value measureVector(const Arguments& args) {
  Registers registers(args[0]);
  const View<double> y = args[1].doubles();
  registers.write(measure(registers.field(), y.size, args[2].optionalDoubles(y.size), y.data,
                          !registers.has(Registers::bilinear)));
  return args.nothing();
}

/// The arguments (registers, length, V, W, C) of both block kernels.
struct BlockCall {
  explicit BlockCall(const Arguments& args)
      : length(args[1].integer(0, 2 * maxIndex)),
        v(args[2].vectors(length)),
        w(args[3].vectors(length)),
        registers(args[0]),
        c(args[4].doubles(static_cast<Size>(v.size() * w.size()) * widthOf(registers.field()))) {}

  static VectorList listOf(const std::vector<double*>& vectors) {
    return {vectors.data(), static_cast<Index>(vectors.size())};
  }

  Size length;
  std::vector<double*> v;
  std::vector<double*> w;
  Registers registers;
  double* c;
};

Napi::Value blockInnerProducts(const Arguments& args) {
  const BlockCall call(args);
  innerProducts(call.registers.field(), call.length, BlockCall::listOf(call.v),
                BlockCall::listOf(call.w), !call.registers.has(Registers::bilinear), call.c);
  return args.nothing();
}

Napi::Value blockAccumulate(const Arguments& args) {
  BlockCall call(args);
  call.registers.write({accumulate(call.registers.field(), call.length, BlockCall::listOf(call.v),
                                   BlockCall::listOf(call.w), call.c),
                        0});
  return args.nothing();
}

/// An array with room for at least `count` scalars.
template <class T>
T* roomFor(const Input& array, Size count) {
  const View<double> view = array.doubles();
  if (view.size < count * widthOf(fieldOf<T>)) fail(code::sizeMismatch, "An array is too short.");
  return scalars<T>(view.data);
}

/// appendHessenbergColumn(complex, k, R, rotations, rhs)
Napi::Value appendColumn(const Arguments& args) {
  const Size k = args[1].integer(0, maxIndex - 2);
  withScalar(args[0].flag() ? Field::complex : Field::real, [&](auto scalar) {
    using T = decltype(scalar);
    appendHessenbergColumn(static_cast<Index>(k), roomFor<T>(args[2], (k + 1) * (k + 2) / 2 + 1),
                           roomFor<T>(args[3], 2 * (k + 1)), roomFor<T>(args[4], k + 2));
  });
  return args.nothing();
}

/// solvePackedUpper(complex, order, R, y)
Napi::Value solveUpper(const Arguments& args) {
  const Size order = args[1].index();
  withScalar(args[0].flag() ? Field::complex : Field::real, [&](auto scalar) {
    using T = decltype(scalar);
    solvePackedUpper(static_cast<Index>(order), roomFor<T>(args[2], order * (order + 1) / 2),
                     roomFor<T>(args[3], order));
  });
  return args.nothing();
}

/// hermitianEigenpairs(field, matrix, values)
Napi::Value denseEigenpairs(const Arguments& args) {
  const Field field = args[0].field();
  const View<double> values = args[2].doubles();
  if (values.size > maxIndex / 2) fail(code::sizeMismatch, "An array is too long.");
  double* matrix = args[1].doubles(values.size * values.size * widthOf(field));
  hermitianEigenpairs(field, static_cast<Index>(values.size), matrix, values.data);
  return args.nothing();
}

/// copyPart(complex vector, part (0 or 1), real vector, intoComplex)
Napi::Value copyPart(const Arguments& args) {
  const View<double> real = args[2].doubles();
  double* interleaved = args[0].doubles(2 * real.size);
  if (real.size == 0) return args.nothing();
  double* part = interleaved + args[1].integer(0, 1);
  args[3].flag() ? copyStrided(real.data, 1, part, 2, real.size)
                 : copyStrided(part, 2, real.data, 1, real.size);
  return args.nothing();
}

Napi::Value findNonFinite(const Arguments& args) {
  const View<double> x = args[0].doubles();
  return args.number(firstNonFinite(x.data, x.size));
}

Napi::Value findLargest(const Arguments& args) {
  const View<double> x = args[0].doubles();
  return args.number(largestAbsolute(x.data, x.size));
}

/// scaledSquaredNorm(x, factor)
Napi::Value scaledSquares(const Arguments& args) {
  const View<double> x = args[0].doubles();
  return args.number(scaledSquaredNorm(x.data, x.size, args[1].number()));
}

/// conjugate(x, y)
Napi::Value conjugate(const Arguments& args) {
  const View<double> x = args[0].doubles();
  conjugateVector(x.data, args[1].doubles(x.size), x.size);
  return args.nothing();
}

/// magnitudePower(field, x, y, exponent)
Napi::Value power(const Arguments& args) {
  const View<double> x = args[1].doubles();
  magnitudePower(args[0].field(), x.data, args[2].doubles(x.size), x.size, args[3].number());
  return args.nothing();
}

/// fillNoise(x, seed, multiplier, skip)
Napi::Value noise(const Arguments& args) {
  const View<double> x = args[0].doubles();
  fillNoise(x.data, x.size, args[1].index(), args[2].index(), args[3].integer(0, Size{1} << 53));
  return args.nothing();
}

const Exports exports{
    {"combine", combineVectors},
    {"measure", measureVector},
    {"innerProducts", blockInnerProducts},
    {"accumulate", blockAccumulate},
    {"appendHessenbergColumn", appendColumn},
    {"solvePackedUpper", solveUpper},
    {"hermitianEigenpairs", denseEigenpairs},
    {"copyPart", copyPart},
    {"firstNonFinite", findNonFinite},
    {"largestAbsolute", findLargest},
    {"scaledSquaredNorm", scaledSquares},
    {"conjugate", conjugate},
    {"magnitudePower", power},
    {"fillNoise", noise},
};

}  // namespace
}  // namespace skewsolve::binding
