// The Harwell-Boeing and Rutherford-Boeing formats (Duff, Grimes and Lewis 1992, 1997): a header,
// then column pointers, row indices, values and right-hand sides, each in its own Fortran format.
#include "io/format.hpp"
#include "io/fortran_format.hpp"

namespace skewsolve::io {
namespace {

/// Whether the line starts with a type such as RUA: field, structure, assembled or elemental.
bool isTypeLine(Text line) {
  const std::string type = lowerCase(trimmed(line).substr(0, 4));
  return type.size() == 4 && contains("rcipq", type[0]) && contains("suhzr", type[1]) &&
         contains("ae", type[2]) && isSpace(type[3]);
}

/// The outermost parenthesized groups of a line.
Fields formatsOn(Text line) {
  Fields formats;
  std::size_t begin = 0;
  Size depth = 0;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '(' && depth++ == 0) begin = i;
    if (line[i] == ')' && --depth == 0) formats.push_back(line.substr(begin, i + 1 - begin));
  }
  return formats;
}

class BoeingParser final : public Parser {
 public:
  BoeingParser(ParseState& state, Size typeLine, bool hasRightHandSides)
      : Parser(state), typeLine_(typeLine), hasRightHandSides_(hasRightHandSides) {}

  void read(Text line) override {
    if (place_.line < typeLine_ || stage_ == Stage::done) return;
    if (trimmed(line).empty() && !holdsBlankValues(line)) return;
    if (stage_ == Stage::type) return readType(line);
    if (stage_ == Stage::formats) return readFormats(line);
    if (stage_ == Stage::rightHandSideType) return readRightHandSideType(line);
    lineNumbers_.clear();
    Section& section = sections_[current_];
    section.format.read(line, section.count - found_, place_, lineNumbers_);
    for (const double number : lineNumbers_) {
      (this->*section.accept)(number);
      ++found_;
    }
    advance();
  }

  void finish() override {
    if (stage_ == Stage::done) return;
    if (stage_ != Stage::sections) place_.reject("the file ends within its header.");
    place_.reject("the header promises ", sections_[current_].count, " ", sections_[current_].name,
                  ", but the file ends after ", found_, ".");
  }

 private:
  enum class Stage { type, formats, rightHandSideType, sections, done };

  struct Section {
    const char* name;
    FortranFormat format;
    Size count;
    void (BoeingParser::*accept)(double);
  };

  bool holdsBlankValues(Text line) const {
    if (stage_ != Stage::sections) return false;
    const Section& section = sections_[current_];
    constexpr std::size_t firstValues = 2;
    return current_ >= firstValues && section.format.isFilledBy(line, section.count - found_);
  }

  Size countAt(std::size_t position, const char* what) {
    if (position >= fields_.size()) place_.reject("the line ends before ", what, ".");
    return numbers_.whole(fields_[position], what);
  }

  void readType(Text line) {
    splitFields(line, ' ', fields_);
    const std::string type = lowerCase(fields_[0]);
    isPattern_ = type[0] == 'p';
    isElemental_ = type[2] == 'e';
    if (type[0] == 'q') place_.reject("the type says that the values are in another file.");
    if (isElemental_ && type[1] == 'r') place_.reject("rectangular elements are not supported.");
    shape_.field = type[0] == 'c' ? Field::complex : Field::real;
    shape_.structure = type[1] == 's'   ? Structure::symmetric
                       : type[1] == 'h' ? Structure::hermitian
                       : type[1] == 'z' ? Structure::skew
                                        : Structure::general;
    shape_.rows = countAt(1, "the number of rows");
    groupCount_ = countAt(2, "the number of columns");
    shape_.cols = isElemental_ ? shape_.rows : groupCount_;
    indexCount_ = countAt(3, "the number of entries");
    valueCount_ = isPattern_ ? 0 : isElemental_ ? countAt(4, "the number of values") : indexCount_;
    if (options_.target == Target::matrix) sink_.begin(shape_, valueCount_);
    stage_ = Stage::formats;
  }

  void readFormats(Text line) {
    const Fields formats = formatsOn(line);
    for (const Text format : formats) formats_.emplace_back(format, place_);
    if (formats.size() < (isPattern_ ? 2U : 3U) + (hasRightHandSides_ ? 1U : 0U)) {
      place_.reject("expected a Fortran format for each part of the file, but found only ",
                    formats.size(), ".");
    }
    if (options_.target == Target::matrix) {
      addSections(&BoeingParser::acceptPointer, &BoeingParser::acceptIndex,
                  &BoeingParser::acceptValue, formats_[isPattern_ ? 1 : 2]);
    } else if (hasRightHandSides_) {
      addSections(&BoeingParser::skip, &BoeingParser::skip, &BoeingParser::skip,
                  formats_[isPattern_ ? 1 : 2]);
    } else {
      place_.reject("this Harwell-Boeing file has a matrix but no right-hand sides.");
    }
    stage_ = hasRightHandSides_ ? Stage::rightHandSideType : Stage::sections;
  }

  using Accept = void (BoeingParser::*)(double);

  void addSections(Accept pointer, Accept index, Accept value, const FortranFormat& valueFormat) {
    sections_.push_back({"pointers", formats_[0], groupCount_ + 1, pointer});
    sections_.push_back({"indices", formats_[1], indexCount_, index});
    sections_.push_back({"numbers", valueFormat, valueCount_ * widthOf(shape_.field), value});
  }

  /// Right-hand sides are full (F), or stored as the matrix is (M). They make a matrix of their
  /// own.
  void readRightHandSideType(Text line) {
    stage_ = Stage::sections;
    if (options_.target == Target::matrix) return;
    splitFields(line, ' ', fields_);
    // The type has three letters, of which the second may be blank: F X.
    if (fields_.size() > 1 && !parseNumber(fields_[1])) fields_.erase(fields_.begin() + 1);
    isFull_ = lowerCase(fields_[0].empty() ? ' ' : fields_[0][0]) == 'f';
    if (!isFull_ && isElemental_) place_.reject("elemental right-hand sides are not supported.");
    isPattern_ = isElemental_ = false;
    shape_.structure = Structure::general;
    shape_.cols = groupCount_ = countAt(1, "the number of right-hand sides");
    sink_.begin(shape_);
    if (isFull_) {
      sections_.push_back({"right-hand side numbers", formats_.back(),
                           shape_.rows * shape_.cols * widthOf(shape_.field),
                           &BoeingParser::acceptValue});
    } else {
      indexCount_ = valueCount_ = countAt(2, "the number of right-hand side entries");
      addSections(&BoeingParser::acceptPointer, &BoeingParser::acceptIndex,
                  &BoeingParser::acceptValue, formats_.back());
    }
  }

  void advance() {
    while (found_ == sections_[current_].count) {
      if (sections_[current_].accept == &BoeingParser::acceptIndex) endIndices();
      found_ = 0;
      if (++current_ == sections_.size()) {
        stage_ = Stage::done;
        return;
      }
    }
  }

  /// A number from `least` to `most`, less the one that Fortran counts from.
  Size zeroBased(double number, Size least, Size most, const char* what) const {
    if (number < static_cast<double>(least) || number > static_cast<double>(most) ||
        number != std::floor(number)) {
      place_.reject("expected ", what, " from ", least, " to ", most, ", but found ", number, ".");
    }
    return static_cast<Size>(number) - 1;
  }

  void skip(double /*number*/) {}

  void acceptPointer(double number) {
    const Size end = indexCount_ + 1;
    const Size least = found_ == groupCount_ ? end : found_ == 0 ? 1 : start_.back() + 1;
    start_.push_back(zeroBased(number, least, found_ == 0 ? 1 : end, "a column pointer"));
  }

  void acceptIndex(double number) {
    growingIndices_.push(static_cast<Index>(zeroBased(number, 1, shape_.rows, "a row index")));
  }

  /// Elements that are not general list their lower triangles, and skew ones no diagonal.
  Packing elementPacking() const {
    return shape_.structure == Structure::general ? Packing::full
           : shape_.structure == Structure::skew  ? Packing::strictlyLower
                                                  : Packing::lower;
  }

  void endIndices() {
    index_ = growingIndices_.take();
    Size entries = isElemental_ ? 0 : indexCount_;
    for (Size group = 0; isElemental_ && group < groupCount_; ++group) {
      const Size order = checkedIndex(start_[group + 1] - start_[group], "variables in an element");
      entries = checkedIndex(entries + packedCount({order, order}, elementPacking()), "entries");
    }
    if (!isPattern_ && entries != valueCount_) {
      place_.reject("the header promises ", valueCount_, " values, but the elements need ", entries,
                    ".");
    }
    if (!isPattern_) return;
    requireMemory(16.0 * entries, "The pattern");
    for (Size k = 0; k < entries; ++k) addNext(1);
  }

  void acceptValue(double number) {
    const bool isComplex = shape_.field == Field::complex;
    if (isComplex && found_ % 2 == 0) {
      realPart_ = number;
    } else {
      addNext(isComplex ? Complex(realPart_, number) : Complex(number));
    }
  }

  void addNext(Complex value) {
    if (isElemental_) return addToElement(value);
    const Size k = next_++;
    if (isFull_) return sink_.add(k % shape_.rows, k / shape_.rows, value);
    while (k >= start_[group_ + 1]) ++group_;
    sink_.add(index_[k], group_, value);
  }

  /// The next value belongs to the variables at index_[first + next_] and index_[column_].
  void addToElement(Complex value) {
    const Packing packing = elementPacking();
    Size position = 0;
    for (;; ++column_, next_ = 0) {
      while (column_ >= start_[group_ + 1]) ++group_;
      const Size first = packing == Packing::full    ? start_[group_]
                         : packing == Packing::lower ? column_
                                                     : column_ + 1;
      position = first + next_;
      if (position < start_[group_ + 1]) break;
    }
    ++next_;
    const Index row = index_[position];
    const Index column = index_[column_];
    if (packing != Packing::full && row < column) {
      sink_.add(column, row, mirrorOf(shape_.structure)(value));
    } else {
      sink_.add(row, column, value);
    }
  }

  const Size typeLine_;
  const bool hasRightHandSides_;
  Stage stage_ = Stage::type;
  Shape shape_;
  bool isPattern_ = false;
  bool isElemental_ = false;
  bool isFull_ = false;
  /// Columns, or elements.
  Size groupCount_ = 0;
  Size indexCount_ = 0;
  Size valueCount_ = 0;

  std::vector<FortranFormat> formats_;
  std::vector<Section> sections_;
  std::size_t current_ = 0;
  Size found_ = 0;
  std::vector<double> lineNumbers_;

  RawArray<Size> start_;
  GrowingArray<Index> growingIndices_;
  RawArray<Index> index_;
  Size group_ = 0;
  Size column_ = 0;
  Size next_ = 0;
  double realPart_ = 0;
};

}  // namespace

std::unique_ptr<Parser> boeingParser(const Sample& sample, ParseState& state) {
  // The title may be blank, so the header is found by its line counts, type and formats.
  std::vector<std::size_t> filled;
  for (std::size_t i = 0; i < sample.size() && filled.size() < 6; ++i) {
    if (!trimmed(sample[i]).empty()) filled.push_back(i);
  }
  for (std::size_t k = 1; k + 1 < filled.size(); ++k) {
    if (!isTypeLine(sample[filled[k]]) || !startsWith(trimmed(sample[filled[k + 1]]), "("))
      continue;
    Fields lineCounts;
    splitFields(sample[filled[k - 1]], ' ', lineCounts);
    const bool hasRightHandSides =
        lineCounts.size() > 4 && parseNumber(lineCounts[4]).value_or(0) > 0;
    return std::make_unique<BoeingParser>(state, filled[k] + 1, hasRightHandSides);
  }
  return nullptr;
}

}  // namespace skewsolve::io
