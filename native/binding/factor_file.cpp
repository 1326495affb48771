// Saving and loading factorizations. The types are declared in src/native/io.ts.
#include "io/factor_file.hpp"

#include "binding/arguments.hpp"
#include "binding/background.hpp"
#include "binding/matrix_handles.hpp"
#include "io/section_file.hpp"

namespace skewsolve::binding {
namespace {

using namespace io;

struct LoaderHolder final : Object {
  /// Null once it has failed or finished.
  std::shared_ptr<SectionFileReader> reader;
  Size bytes() const override { return 0; }

  std::shared_ptr<SectionFileReader> take() {
    if (!reader) fail(code::disposed, "This reader has ended.");
    return std::move(reader);
  }
};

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
  const auto holder = std::make_shared<LoaderHolder>();
  holder->reader = std::make_shared<SectionFileReader>(args[0].integer(0, Size{1} << 53));
  return wrap(args.env(), holder);
}

Napi::Value loadPiece(const Arguments& args) {
  auto& holder = args[0].object<LoaderHolder>();
  const View<std::uint8_t> piece = args[1].bytes();
  std::shared_ptr<SectionFileReader> reader = holder.take();
  reader->push({reinterpret_cast<const char*>(piece.data), static_cast<std::size_t>(piece.size)});
  holder.reader = std::move(reader);
  return args.nothing();
}

Napi::Value finishLoading(const Arguments& args) {
  return inBackground(args.env(), [reader = args[0].object<LoaderHolder>().take()] {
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
    {"loadPiece", loadPiece},
    {"finishLoading", finishLoading},
};

}  // namespace
}  // namespace skewsolve::binding
