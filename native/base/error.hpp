// The one exception type. The binding turns it into a SkewsolveError with the same code.
#pragma once

#include <sstream>
#include <stdexcept>
#include <string>

namespace skewsolve {

/// The values of ErrorCode in src/core/errors.ts that native code raises.
namespace code {
inline constexpr const char* invalidArgument = "ERR_INVALID_ARGUMENT";
inline constexpr const char* sizeMismatch = "ERR_SIZE_MISMATCH";
inline constexpr const char* notFinite = "ERR_NOT_FINITE";
inline constexpr const char* badIndex = "ERR_BAD_INDEX";
inline constexpr const char* structure = "ERR_STRUCTURE";
inline constexpr const char* factorization = "ERR_FACTORIZATION";
inline constexpr const char* fileFormat = "ERR_FILE_FORMAT";
inline constexpr const char* sizeLimit = "ERR_SIZE_LIMIT";
inline constexpr const char* memoryBudget = "ERR_MEMORY_BUDGET";
inline constexpr const char* disposed = "ERR_DISPOSED";
inline constexpr const char* interrupted = "ERR_INTERRUPTED";
}  // namespace code

class Error : public std::runtime_error {
 public:
  Error(const char* code, const std::string& message) : std::runtime_error(message), code_(code) {}
  const char* code() const { return code_; }

 private:
  const char* code_;
};

/// Throws an Error whose message is the parts written one after another.
template <class... Parts>
[[noreturn]] void fail(const char* code, const Parts&... parts) {
  std::ostringstream message;
  message.imbue(std::locale::classic());
  message.precision(15);
  (message << ... << parts);
  throw Error(code, message.str());
}

}  // namespace skewsolve
