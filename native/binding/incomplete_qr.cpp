// The incomplete QR factorizations. src/native/incomplete-qr.ts declares these functions.
#include "factor/qr/incomplete_qr.hpp"

#include "binding/arguments.hpp"

namespace skewsolve::binding {
namespace {

Napi::Value buildIgo(const Arguments& in) {
  return wrap(in.env(), incomplete::igo(in[0].object<Matrix>()));
}

Napi::Value buildImgs(const Arguments& in) {
  const incomplete::Dropping dropping{in[1].number(), in[2].index()};
  return wrap(in.env(), incomplete::imgs(in[0].object<Matrix>(), dropping));
}

const Exports exports{{"igo", buildIgo}, {"imgs", buildImgs}};

}  // namespace
}  // namespace skewsolve::binding
