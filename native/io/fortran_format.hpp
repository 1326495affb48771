// Fortran formats of one repeated field, such as (16I5), (1X,1P,4D20.12) or (3(1X,E25.16)).
#pragma once

#include <algorithm>
#include <optional>

#include "io/text.hpp"

namespace skewsolve::io {

class FortranFormat {
 public:
  FortranFormat() = default;
  FortranFormat(Text text, const Place& place);

  /// Whether a line is wide enough for all the fields that read() expects, be they blank.
  bool isFilledBy(Text line, Size most) const {
    return line.size() >= endOfField(std::min(groups_ * perGroup_, most) - 1);
  }
  /// Appends a line's numbers: as many as the format puts on a line, or `most` if that is fewer.
  void read(Text line, Size most, const Place& place, std::vector<double>& numbers);

 private:
  /// The column after the k-th field of a line.
  std::size_t endOfField(std::size_t k) const;
  std::optional<double> valueOf(Text field, const Place& place) const;

  Size groups_ = 1;
  Size perGroup_ = 1;
  /// The columns skipped before the first field, and between one group and the next.
  Size margin_ = 0;
  Size gap_ = 0;
  Size width_ = 1;
  Size decimals_ = 0;
  /// The k of kP: a field without an exponent holds its value times 10^k.
  Size scale_ = 0;
  Fields fields_;
};

}  // namespace skewsolve::io
