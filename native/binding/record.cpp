#include "binding/record.hpp"

#include "binding/environment.hpp"

namespace skewsolve::binding {
namespace {

/// The function that makes an object of these properties' values.
Napi::Function makerFor(Napi::Env env, std::initializer_list<Property> properties) {
  Environment& environment = Environment::of(env);
  const auto isNamed = [](const Property& property, const char* name) {
    return property.name == name;
  };
  for (const auto& [names, maker] : environment.recordMakers) {
    if (std::equal(properties.begin(), properties.end(), names.begin(), names.end(), isNamed))
      return maker.Value();
  }
  if (environment.recordMakerOf.IsEmpty()) fail(code::invalidArgument, "The addon is not set up.");
  std::vector<const char*> names;
  std::vector<napi_value> keys;
  for (const Property& property : properties) {
    names.push_back(property.name);
    keys.push_back(Napi::String::New(env, property.name));
  }
  const auto maker = environment.recordMakerOf.Call(keys).As<Napi::Function>();
  environment.recordMakers.emplace_back(std::move(names), Napi::Persistent(maker));
  return maker;
}

Napi::Value setRecordMaker(const Arguments& args) {
  if (!args[0].value().IsFunction()) fail(code::invalidArgument, "Expected a function.");
  Environment& environment = Environment::of(args.env());
  environment.recordMakerOf = Napi::Persistent(args[0].value().As<Napi::Function>());
  environment.recordMakers.clear();
  return Arguments::nothing();
}

const Exports exports{{"setRecordMaker", setRecordMaker}};

}  // namespace

Napi::Value record(Napi::Env env, std::initializer_list<Property> properties) {
  std::vector<napi_value> values;
  values.reserve(properties.size());
  for (const Property& property : properties) {
    const auto convert = [&](const auto& value) { return Napi::Value::From(env, value); };
    values.push_back(std::visit(convert, property.value));
  }
  return makerFor(env, properties).Call(values);
}

}  // namespace skewsolve::binding
