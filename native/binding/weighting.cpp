// What the judge of an answer needs: weighted vectors, |A|·x and residuals in twice the precision.
#include "kernels/weighting.hpp"

#include "binding/arguments.hpp"
#include "sparse/components.hpp"

namespace skewsolve::binding {
namespace {

/// The first two arguments of most calls here: (complex, x).
struct Scalars {
  explicit Scalars(const Arguments& args)
      : field(args[0].flag() ? Field::complex : Field::real),
        x(args[1].doubles()),
        count(x.size / widthOf(field)) {}

  Field field;
  View<double> x;
  Size count;
};

/// weigh(complex, x, weights, divide, y)
Napi::Value weighVector(const Arguments& args) {
  const auto [field, x, count] = Scalars(args);
  weigh(field, count, args[2].doubles(count), args[3].flag(), x.data, args[4].doubles(x.size));
  return args.nothing();
}

/// moduli(complex, x, moduli)
Napi::Value findModuli(const Arguments& args) {
  const auto [field, x, count] = Scalars(args);
  moduli(field, count, x.data, args[2].doubles(count));
  return args.nothing();
}

/// largestWeighted(complex, x, weights?)
Napi::Value findLargest(const Arguments& args) {
  const auto [field, x, count] = Scalars(args);
  return args.number(largestWeighted(field, count, args[2].optionalDoubles(count), x.data));
}

/// countUpTo(complex, x, level)
Napi::Value countSmall(const Arguments& args) {
  const auto [field, x, count] = Scalars(args);
  return args.number(static_cast<double>(countUpTo(field, count, x.data, args[2].number())));
}

/// dropBelow(complex, x, bounds, level, kept?)
Napi::Value dropSmall(const Arguments& args) {
  const auto [field, x, count] = Scalars(args);
  return args.number(dropBelow(field, count, x.data, args[2].doubles(count), args[3].number(),
                               args[4].optionalDoubles(x.size)));
}

Napi::Value findLeast(const Arguments& args) {
  const View<double> x = args[0].doubles();
  return args.number(leastPositive(x.size, x.data));
}

/// invertSizes(sizes, absent, root)
Napi::Value invert(const Arguments& args) {
  const View<double> sizes = args[0].doubles();
  invertSizes(sizes.size, sizes.data, args[1].number(), args[2].flag());
  return args.nothing();
}

/// addModuli(A, adjoint, patternOnly, x, y)
Napi::Value addModuli(const Arguments& args) {
  const auto& a = args[0].object<Matrix>();
  const Operation op = args[1].flag() ? Operation::adjoint : Operation::plain;
  EntryPass pass{op, args[3].doubles(a.inputSize(op)), args[4].doubles(a.outputSize(op))};
  pass.patternOnly = args[2].flag();
  a.run(pass);
  return args.nothing();
}

/// subtractPrecisely(A, adjoint, complex, x, high, low)
Napi::Value subtractPrecisely(const Arguments& args) {
  const auto& a = args[0].object<Matrix>();
  const Operation op = args[1].flag() ? Operation::adjoint : Operation::plain;
  const Field field = args[2].flag() ? Field::complex : a.field();
  const Size length = a.outputSize(op) * widthOf(field);
  a.run({op, args[3].doubles(a.inputSize(op) * widthOf(field)), args[4].doubles(length),
         args[5].doubles(length), field});
  return args.nothing();
}

/// removeComponentMeans(A, complex, x)
Napi::Value removeMeans(const Arguments& args) {
  const auto& a = args[0].object<Matrix>();
  const int width = args[1].flag() ? 2 : 1;
  removeComponentMeans(a, args[2].doubles(Size{a.cols()} * width), width);
  return args.nothing();
}

const Exports exports{
    {"weigh", weighVector},
    {"moduli", findModuli},
    {"largestWeighted", findLargest},
    {"countUpTo", countSmall},
    {"dropBelow", dropSmall},
    {"leastPositive", findLeast},
    {"invertSizes", invert},
    {"addModuli", addModuli},
    {"subtractPrecisely", subtractPrecisely},
    {"removeComponentMeans", removeMeans},
};

}  // namespace
}  // namespace skewsolve::binding
