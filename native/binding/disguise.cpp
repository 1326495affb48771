#include "sparse/disguise.hpp"

#include "binding/matrix_handles.hpp"

namespace skewsolve::binding {
namespace {

/// findDisguise(A), or undefined. Building the system checks all of its entries.
Napi::Value disguiseOf(const Arguments& args) {
  if (const auto& a = args[0].object<Matrix>(); a.rows() != a.cols()) return Arguments::nothing();
  return withCsr(args, [&](const auto& a) -> Napi::Value {
    auto found = findDisguise(a);
    if (!found) return Arguments::nothing();
    const auto system =
        makeMatrix(std::move(found->system), LayoutKind::automatic, found->structure);
    if (!structured(system)->symmetries().has(found->structure)) return Arguments::nothing();
    Napi::Object result = Napi::Object::New(args.env());
    result["system"] = wrapAssembly(args.env(), {system, nullptr});
    result["left"] = wrapMatrix(args.env(), std::move(found->left));
    result["clearsColumns"] = found->clearsColumns;
    result["scalesRows"] = found->scalesRows;
    result["negatesRows"] = found->negatesRows;
    return result;
  });
}

const Exports exports{{"findDisguise", disguiseOf}};

}  // namespace
}  // namespace skewsolve::binding
