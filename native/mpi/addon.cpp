// The MPI addon: communication, and the few entries of a vector that cross between ranks.
// src/native/mpi.ts describes each function.
#include "binding/environment.hpp"
#include "kernels/sums.hpp"
#include "mpi/inputs.hpp"

namespace skewsolve::mpi {
namespace {

using binding::Arguments;
using binding::View;

Napi::Value start(const Arguments& args) {
  require(args[0].value().IsFunction(), "the class of errors");
  binding::Environment::of(args.env()).errorClass =
      Napi::Persistent(args[0].value().As<Napi::Function>());
  Napi::Object result = Napi::Object::New(args.env());
  result["rank"] = World::instance().rank();
  result["size"] = World::instance().size();
  return result;
}

Napi::Value finalize(const Arguments& args) {
  World::instance().finalize();
  return args.nothing();
}

Napi::Value reduce(const Arguments& args) {
  const View<double> values = args[1].doubles();
  return args.number(World::instance().reduce(args[0].flag() ? MPI_MAX : MPI_SUM, values.data,
                                              args[2].integer(0, values.size), args[3].number()));
}

Napi::Value callRoll(const Arguments& args) {
  const std::initializer_list<const char*> causes = {"failed", "exiting", "alarmed"};
  const RollCall call = World::instance().callRoll(args[0].choice<Cause>(causes));
  Napi::Object result = Napi::Object::New(args.env());
  result["cause"] = causes.begin()[static_cast<int>(call.cause)];
  result["rank"] = call.rank;
  result["isUnanimous"] = call.isUnanimous;
  return result;
}

Napi::Value startExchange(const Arguments& args) {
  const Size width = args[1].integer(1, 2);
  const Messages outgoing = messagesOf(args[2]);
  World::instance().startExchange(args[0].doubles(itemsIn(outgoing) * width),
                                  width * Size{sizeof(double)}, outgoing, messagesOf(args[3]));
  return args.nothing();
}

Napi::Value finishExchange(const Arguments& args) {
  const View<double> into = args[0].doubles();
  World::instance().finishExchange(into.data, into.size * Size{sizeof(double)});
  return args.nothing();
}

Napi::Value pick(const Arguments& args) {
  const Size width = args[0].integer(1, 2);
  const View<double> x = args[1].doubles();
  const View<Index> positions = positionsOf(args[2], x.size / width);
  double* picked = args[3].doubles(positions.size * width);
  withScalar(width == 2 ? Field::complex : Field::real, [&](auto scalar) {
    using T = decltype(scalar);
    for (Size k = 0; k < positions.size; ++k)
      scalars<T>(picked)[k] = scalars<T>(x.data)[positions[k]];
  });
  return args.nothing();
}

/// y[positions] += alpha·terms. Returns what that adds to ‖y‖² and to w*y.
template <class T>
Sums addAt(T* y, View<Index> positions, double alpha, const T* terms, const T* w) {
  double squares = 0;
  T dot{};
  for (Size k = 0; k < positions.size; ++k) {
    const Index i = positions[k];
    const T before = y[i];
    y[i] += alpha * terms[k];
    squares += squaredMagnitude(y[i]) - squaredMagnitude(before);
    if (w != nullptr) dot += conj(w[i]) * (y[i] - before);
  }
  return {squares, dot};
}

Napi::Value addTerms(const Arguments& args) {
  const Size width = args[0].integer(1, 2);
  const View<double> y = args[1].doubles();
  const View<Index> positions = positionsOf(args[2], y.size / width);
  const double alpha = args[3].number();
  const double* terms = args[4].doubles(positions.size * width);
  const double* w = args[5].optionalDoubles(y.size);
  double* gains = args[6].doubles(3);
  const Sums sums = withScalar(width == 2 ? Field::complex : Field::real, [&](auto scalar) {
    using T = decltype(scalar);
    return addAt(scalars<T>(y.data), positions, alpha, scalars<T>(terms), scalars<T>(w));
  });
  gains[0] = sums.squaredNorm;
  gains[1] = sums.dot.re;
  gains[2] = sums.dot.im;
  return args.nothing();
}

const binding::Exports exports{
    {"start", start},       {"finalize", finalize},           {"reduce", reduce},
    {"callRoll", callRoll}, {"startExchange", startExchange}, {"finishExchange", finishExchange},
    {"pick", pick},         {"addTerms", addTerms},
};

Napi::Object initialize(Napi::Env env, Napi::Object target) {
  env.SetInstanceData(std::make_unique<binding::Environment>().release());
  binding::Exports::addAllTo(target);
  return target;
}

}  // namespace

NODE_API_MODULE(skewsolve_mpi, initialize)

}  // namespace skewsolve::mpi

// This addon has no threads to count or to join.
skewsolve::binding::Environment::Environment() = default;
skewsolve::binding::Environment::~Environment() = default;
