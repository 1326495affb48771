// A handle to something that takes a file in pieces, and that is of no use once a call has thrown.
#pragma once

#include <string_view>

#include "binding/arguments.hpp"

namespace skewsolve::binding {

template <class Reader>
class ReaderHolder final : public Object {
 public:
  explicit ReaderHolder(std::shared_ptr<Reader> reader) : reader_(std::move(reader)) {}

  Size bytes() const override { return 0; }

  /// Ends the holder's part.
  std::shared_ptr<Reader> take() {
    if (!reader_) fail(code::disposed, "This reader has ended.");
    return std::move(reader_);
  }

  template <class Step>
  void advance(const Step& step) {
    std::shared_ptr<Reader> reader = take();
    step(*reader);
    reader_ = std::move(reader);
  }

  /// The binding for (holder, piece).
  static Napi::Value push(const Arguments& args) {
    const View<std::uint8_t> piece = args[1].bytes();
    const std::string_view bytes(reinterpret_cast<const char*>(piece.data), piece.size);
    args[0].object<ReaderHolder>().advance([&](Reader& reader) { reader.push(bytes); });
    return Arguments::nothing();
  }

 private:
  std::shared_ptr<Reader> reader_;
};

}  // namespace skewsolve::binding
