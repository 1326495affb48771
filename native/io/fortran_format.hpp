// Fortran formats of one repeated field, such as (16I5), (1P,4D20.12) or (3(1X,E25.16)).
#pragma once

#include <optional>

#include "io/text.hpp"

namespace skewsolve::io {

class FortranFormat {
 public:
  FortranFormat() = default;
  FortranFormat(Text text, const Place& place);

  /// Appends a line's numbers: as many as the format puts on a line, or `most` if that is fewer.
  void read(Text line, Size most, const Place& place, std::vector<double>& numbers);

 private:
  std::optional<double> valueOf(Text field, const Place& place) const;

  Size perLine_ = 1;
  Size width_ = 1;
  Size decimals_ = 0;
  /// The k of kP: a field without an exponent holds its value times 10^k.
  Size scale_ = 0;
  Fields fields_;
};

}  // namespace skewsolve::io
