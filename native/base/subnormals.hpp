// Many processors take a hundred times as long over a subnormal number as over any other.
#pragma once

namespace skewsolve {

/// While it lives, this thread takes subnormal operands and results for zero, or does not. The
/// thread pool passes the mode on to its helpers. It does nothing where there is no such mode.
class SubnormalMode {
 public:
  explicit SubnormalMode(bool flush);
  ~SubnormalMode();
  SubnormalMode(const SubnormalMode&) = delete;
  SubnormalMode& operator=(const SubnormalMode&) = delete;

  static bool flushes();

 private:
  bool before_;
};

}  // namespace skewsolve
