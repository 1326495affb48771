#include "factor/sections.hpp"

#include <algorithm>

#include "base/interrupt.hpp"

namespace skewsolve {
namespace {

template <class Real>
bool areFinite(const Real* parts, Size count) {
  Size others = 0;
  for (Size k = 0; k < count; ++k) {
    others += std::fabs(parts[k]) <= std::numeric_limits<Real>::max() ? 0 : 1;
  }
  return others == 0;
}

}  // namespace

void SectionWriter::borrowBytes(std::string_view bytes) {
  if (bytes.empty()) return;
  Array<std::string_view>& spans = sections_.back().spans;
  if (!spans.empty() && spans.back().data() + spans.back().size() == bytes.data()) {
    spans.back() = {spans.back().data(), spans.back().size() + bytes.size()};
  } else {
    spans.push_back(bytes);
  }
}

void SectionReader::reject() const {
  fail(code::fileFormat, "the section '", latest_,
       "' is missing or does not fit the others, so this is no valid factorization.");
}

SectionData& SectionReader::advanceTo(const std::string& name) {
  checkInterrupt();
  latest_ = name;
  require(isNext(name));
  return sections_[next_++].data;
}

bool SectionReader::allFinite(const float* parts, Size count) { return areFinite(parts, count); }
bool SectionReader::allFinite(const double* parts, Size count) { return areFinite(parts, count); }

Array<Index> SectionReader::indices(const std::string& name, Size count, Size least, Size end) {
  const RawArray<Index> list = take<Index>(name, count);
  require(static_cast<Size>(list.size()) < maxIndex || count != anyCount);
  require(std::all_of(list.begin(), list.end(), [=](Index i) { return i >= least && i < end; }));
  return {list.begin(), list.end()};
}

Array<Index> SectionReader::offsets(const std::string& name, Size groups) {
  Array<Index> start = indices(name, groups == anyCount ? anyCount : groups + 1, 0, maxIndex + 1);
  require(!start.empty() && start[0] == 0 && std::is_sorted(start.begin(), start.end()));
  return start;
}

Permutation SectionReader::permutation(const std::string& name, Index order) {
  Permutation list = indices(name, order, 0, order);
  Array<char> isSeen(order);
  for (const Index i : list) require(std::exchange(isSeen[i], 1) == 0);
  return list;
}

Array<double> SectionReader::scales(const std::string& name, Size count) {
  const RawArray<double> values = scalars<double>(name, count);
  require(std::all_of(values.begin(), values.end(), [](double scale) { return scale > 0; }));
  return {values.begin(), values.end()};
}

double SectionReader::number(const std::string& name) {
  const double value = take<double>(name, 1)[0];
  require(value >= 0);
  return value;
}

Size SectionReader::integer(const std::string& name, Size most) {
  const double value = number(name);
  require(value <= static_cast<double>(most) && value == std::floor(value));
  return static_cast<Size>(value);
}

std::string SectionReader::text(const std::string& name) {
  constexpr std::size_t longest = 1 << 16;
  const RawArray<char> characters = take<char>(name);
  require(characters.size() <= longest);
  return {characters.begin(), characters.end()};
}

int SectionReader::positionAmong(const std::string& name, Words words) {
  const auto* found = std::find(words.begin(), words.end(), text(name));
  require(found != words.end());
  return static_cast<int>(found - words.begin());
}

Pattern SectionReader::pattern(const std::string& name, bool isSorted) {
  Pattern a;
  a.rows = static_cast<Index>(integer(name + ".rows", maxIndex));
  a.cols = static_cast<Index>(integer(name + ".columns", maxIndex));
  a.start = offsets(name + ".start", a.rows);
  a.column = take<Index>(name + ".column", a.entries());
  for (Index i = 0; i < a.rows; ++i) {
    for (Index at = a.start[i], least = 0; at < a.start[i + 1]; ++at) {
      require(a.column[at] >= least && a.column[at] < a.cols);
      if (isSorted) least = a.column[at] + 1;
    }
  }
  return a;
}

}  // namespace skewsolve
