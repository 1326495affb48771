// Saving and loading factorizations. The types are declared in src/native/io.ts.
#include "io/factor_file.hpp"

#include "binding/arguments.hpp"
#include "binding/background.hpp"
#include "binding/matrix_handles.hpp"
#include "binding/reader_holder.hpp"
#include "io/section_file.hpp"

namespace skewsolve::binding {
namespace {

using namespace io;

using Holder = ReaderHolder<SectionFileReader>;

/// factorWriter(matrix, order | undefined, factors, options, threshold, partial)
Napi::Value createWriter(const Arguments& args) {
  using multifrontal::Search;
  const SavedFactorization saved{args[3].text(),
                                 {args[0].shared<const Matrix>(),
                                  args[1].missing() ? nullptr : args[1].shared<const EntryOrder>()},
                                 args[2].shared<const LinearMap>()};
  const multifrontal::PivotSettings pivoting{args[4].number(),
                                             args[5].flag() ? Search::bunch : Search::threshold};
  return inBackground(args.env(), [saved, pivoting] {
    const auto writer = std::make_shared<SectionFileWriter>(sectionsOf(saved, pivoting));
    return Delivery([writer](Napi::Env env) { return wrap(env, writer); });
  });
}

Napi::Value createLoader(const Arguments& args) {
  const Size length = args[0].integer(0, Size{1} << 53);
  return wrap(args.env(), std::make_shared<Holder>(std::make_shared<SectionFileReader>(length)));
}

Napi::Value finishLoading(const Arguments& args) {
  return inBackground(args.env(), [reader = args[0].object<Holder>().take()] {
    return Delivery([saved = factorizationIn(reader->finish())](Napi::Env env) {
      auto result = Napi::Object::New(env);
      result.Set("method", saved.method);
      result.Set("options", saved.options);
      result.Set("matrix", wrapAssembly(env, saved.a));
      result.Set("factors", wrap(env, saved.factors));
      return result;
    });
  });
}

const Exports exports{
    {"factorWriter", createWriter},
    {"factorFileLength",
     [](const Arguments& args) {
       return args.number(static_cast<double>(args[0].object<SectionFileWriter>().length()));
     }},
    {"createFactorLoader", createLoader},
    {"loadPiece", Holder::push},
    {"finishLoading", finishLoading},
};

}  // namespace
}  // namespace skewsolve::binding
