// The incomplete QR factorizations. src/native/incomplete-qr.ts declares these functions.
#include "factor/qr/incomplete_qr.hpp"

#include "binding/matrix_handles.hpp"

namespace skewsolve::binding {
namespace {

Napi::Value buildIgo(const Arguments& in) {
  return wrap(in.env(), incomplete::igo(in[0].object<Matrix>()));
}

Napi::Value buildImgs(const Arguments& in) {
  const incomplete::Dropping dropping{in[1].number(), in[2].index()};
  return wrap(in.env(), incomplete::imgs(in[0].object<Matrix>(), dropping));
}

Napi::Value buildNormalMatrix(const Arguments& in) {
  const auto normal = incomplete::sparseNormalMatrix(in[0].object<Matrix>(), in[1].number());
  return wrapAssembly(in.env(), {normal, nullptr});
}

const Exports exports{
    {"igo", buildIgo}, {"imgs", buildImgs}, {"sparseNormalMatrix", buildNormalMatrix}};

}  // namespace
}  // namespace skewsolve::binding
