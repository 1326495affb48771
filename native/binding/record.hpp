// Plain objects for results that small work asks for often.
#pragma once

#include <variant>

#include "binding/arguments.hpp"

namespace skewsolve::binding {

struct Property {
  /// The key is a literal, and is known by its address.
  template <class Value>
  Property(const char* key, const Value& given) : name(key) {
    if constexpr (std::is_arithmetic_v<Value> && !std::is_same_v<Value, bool>) {
      value = static_cast<double>(given);
    } else {
      value = given;
    }
  }

  const char* name;
  std::variant<double, bool, const char*, Napi::Value> value;
};

/// JavaScript sets the properties, several times as fast as Node-API would. So this ends the life
/// of every View.
Napi::Value record(Napi::Env env, std::initializer_list<Property> properties);

}  // namespace skewsolve::binding
