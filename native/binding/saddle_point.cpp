// The functions of sparse/blocks.hpp.
#include "binding/matrix_handles.hpp"
#include "sparse/blocks.hpp"

namespace skewsolve::binding {
namespace {

Napi::Value splits(const Arguments& args) {
  return withCsr(args, [&](const auto& a) -> Napi::Value {
    const SaddleSplits found = saddleSplits(a);
    Napi::Object result = Napi::Object::New(args.env());
    result["bySign"] = found.bySign;
    result["byZeroBlock"] = found.byZeroBlock;
    return result;
  });
}

/// weightedRowNorms(A, weights)
Napi::Value rowNorms(const Arguments& args) {
  return withCsr(args, [&](const auto& a) {
    return copyOut(args.env(), weightedRowNorms(a, args[1].doubles(a.cols)).data(), a.rows);
  });
}

/// pivotSizes(A, fallback)
Napi::Value pivots(const Arguments& args) {
  return withCsr(args, [&](const auto& a) {
    return copyOut(args.env(), pivotSizes(a, args[1].number()).data(), a.rows);
  });
}

Napi::Value gram(const Arguments& args) {
  return withCsr(args, [&](const auto& a) { return args.number(gramProducts(a)); });
}

/// blockInterpolation(first, second)
Napi::Value interpolation(const Arguments& args) {
  return wrapMatrix(args.env(), blockInterpolation(args[0].index(), args[1].index()));
}

const Exports exports{
    {"saddleSplits", splits}, {"weightedRowNorms", rowNorms},        {"pivotSizes", pivots},
    {"gramProducts", gram},   {"blockInterpolation", interpolation},
};

}  // namespace
}  // namespace skewsolve::binding
