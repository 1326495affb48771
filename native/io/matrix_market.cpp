// The Matrix Market exchange format (Boisvert, Pozo and Remington 1996).
#include "io/format.hpp"

namespace skewsolve::io {
namespace {

/// The banner's words after "%%MatrixMarket", in lower case, if the line is one.
std::optional<std::string> bannerWords(Text line) {
  constexpr Text keyword = "matrixmarket";
  std::string storage;
  const std::string text = lowerCase(tidied(line, storage));
  if (const std::size_t at = text.find("%%matrixmarket"); at != Text::npos) {
    return text.substr(at + 2 + keyword.size());
  }
  const std::size_t begin = text.find_first_not_of("% ");
  if (!startsWith(text, "%") || begin == Text::npos) return std::nullopt;
  if (!startsWith(Text(text).substr(begin), keyword)) return std::nullopt;
  // With one % or a space it may be a remark in a plain table, unless it goes on like a banner.
  const Text rest = trimmed(Text(text).substr(begin + keyword.size()));
  return startsWith(rest, "matrix") ? std::optional<std::string>(rest) : std::nullopt;
}

class MatrixMarketParser final : public Parser {
 public:
  using Parser::Parser;

  void read(Text line) override {
    if (stage_ == Stage::entries) {
      isCoordinate_ ? readEntry(line) : readValues(line);
    } else if (stage_ == Stage::size) {
      if (split(line, ' ')) readSize(line);
    } else if (const std::optional<std::string> words = bannerWords(line)) {
      readBanner(*words);
    } else if (split(line, ' ') && parseNumber(fields_.front())) {
      place_.reject("there are numbers before the %%MatrixMarket banner.");
    }
  }

  void finish() override {
    if (stage_ != Stage::entries) place_.reject("the file ends before the line with its size.");
    if (!isCoordinate_) {
      placeValues();
    } else if (found_ != promised_) {
      place_.at(sizeLine_).reject("the header promises ", promised_, " entries, but the file has ",
                                  found_, ".");
    }
  }

 private:
  enum class Stage { banner, size, entries };

  void requireWord(std::size_t position, std::initializer_list<Text> words, Text expected) const {
    if (position >= fields_.size()) place_.reject("the banner ends before ", expected, ".");
    if (!isOneOf(fields_[position], words)) {
      place_.reject("the banner has ", inQuotes(fields_[position]), " in place of ", expected, ".");
    }
  }

  void readBanner(Text words) {
    splitFields(words, ' ', fields_);
    requireWord(0, {"matrix", "vector"}, "'matrix'");
    requireWord(1, {"coordinate", "array"}, "'coordinate' or 'array'");
    requireWord(2, {"real", "double", "integer", "unsigned-integer", "complex", "pattern"},
                "'real', 'integer', 'complex' or 'pattern'");
    requireWord(3, {"general", "symmetric", "skew-symmetric", "hermitian", "skew-hermitian"},
                "'general', 'symmetric', 'skew-symmetric' or 'hermitian'");
    indexCount_ = fields_[0] == "matrix" ? 2 : 1;
    isCoordinate_ = fields_[1] == "coordinate";
    valueCount_ = fields_[2] == "pattern" ? 0 : fields_[2] == "complex" ? 2 : 1;
    shape_.field = valueCount_ == 2 ? Field::complex : Field::real;
    shape_.structure = fields_[3] == "general"          ? Structure::general
                       : fields_[3] == "symmetric"      ? Structure::symmetric
                       : fields_[3] == "skew-symmetric" ? Structure::skew
                       : fields_[3] == "hermitian"      ? Structure::hermitian
                                                        : Structure::skewHermitian;
    if (valueCount_ == 0 && (!isCoordinate_ || mirrorOf(shape_.structure).negate)) {
      place_.reject("a pattern can be neither an array nor skew.");
    }
    stage_ = Stage::size;
  }

  void readSize(Text line) {
    if (fields_.size() != indexCount_ + (isCoordinate_ ? 1 : 0)) {
      place_.reject("expected the size as 'rows", indexCount_ == 2 ? " columns" : "",
                    isCoordinate_ ? " entries" : "", "', but found ", inQuotes(line), ".");
    }
    shape_.rows = numbers_.whole(fields_[0], "the number of rows");
    shape_.cols = indexCount_ == 2 ? numbers_.whole(fields_[1], "the number of columns") : 1;
    if (isCoordinate_) promised_ = numbers_.whole(fields_.back(), "the number of entries");
    sink_.begin(shape_, promised_);
    base_ = options_.indexBase.value_or(1);
    sizeLine_ = place_.line;
    stage_ = Stage::entries;
  }

  void readEntry(Text line) {
    Size row = 0;
    Size column = base_;
    Complex value = 1;
    LineScanner scanner(line, ' ', numbers_.expectsPoints());
    const bool isPlain = scanner.whole(row) && (indexCount_ < 2 || scanner.whole(column)) &&
                         (valueCount_ < 1 || scanner.value(value.re)) &&
                         (valueCount_ < 2 || scanner.value(value.im)) && scanner.done();
    if (!isPlain) {
      if (!split(line, ' ')) return;
      if (fields_.size() != indexCount_ + valueCount_) {
        constexpr const char* valueNames[] = {"", " value", " real imaginary"};
        place_.reject("expected an entry as 'row", indexCount_ == 2 ? " column" : "",
                      valueNames[valueCount_], "', but found ", inQuotes(line), ".");
      }
      row = numbers_.whole(fields_[0], "a row index");
      if (indexCount_ == 2) column = numbers_.whole(fields_[1], "a column index");
      if (valueCount_ >= 1) value.re = numbers_.value(fields_[indexCount_]);
      if (valueCount_ == 2) value.im = numbers_.value(fields_.back());
    }
    if (++found_ <= promised_) sink_.add(row, column, value, base_);
  }

  void readValues(Text line) {
    Complex value = 0;
    LineScanner scanner(line, ' ', numbers_.expectsPoints());
    if (scanner.value(value.re) && (valueCount_ < 2 || scanner.value(value.im)) && scanner.done()) {
      values_.push(value.re);
      if (valueCount_ == 2) values_.push(value.im);
    } else if (split(line, ' ')) {
      // Several values on a line would suggest rows, but an array is listed by columns.
      const bool hasNoOrder = std::min(shape_.rows, shape_.cols) == 1;
      if (fields_.size() != valueCount_ && !(hasNoOrder && fields_.size() % valueCount_ == 0)) {
        place_.reject("expected ", valueCount_ == 2 ? "a real and an imaginary part" : "one value",
                      " on each line of the array, but found ", inQuotes(line), ".");
      }
      for (const Text field : fields_) values_.push(numbers_.value(field));
    }
  }

  /// The count shows whether a skew array lists its diagonal, or a symmetric one both triangles.
  void placeValues() {
    const Packing standard = shape_.structure == Structure::general ? Packing::full
                             : shape_.structure == Structure::skew  ? Packing::strictlyLower
                                                                    : Packing::lower;
    const Size count = values_.size() / static_cast<Size>(valueCount_);
    for (const Packing packing : {standard, Packing::lower, Packing::full}) {
      if (count == packedCount(shape_, packing)) {
        sink_.addPacked(values_.take(), packing);
        return;
      }
      if (shape_.structure == Structure::general) break;
    }
    place_.at(sizeLine_).reject("the header promises ", packedCount(shape_, standard),
                                " values, but the file has ", count, ".");
  }

  Stage stage_ = Stage::banner;
  Shape shape_;
  bool isCoordinate_ = true;
  std::size_t indexCount_ = 2;
  std::size_t valueCount_ = 1;
  Size base_ = 1;
  Size sizeLine_ = 0;
  Size promised_ = 0;
  Size found_ = 0;
  GrowingArray<double> values_;
};

}  // namespace

std::unique_ptr<Parser> matrixMarketParser(const Sample& sample, ParseState& state) {
  for (const std::string& line : sample) {
    if (bannerWords(line)) return std::make_unique<MatrixMarketParser>(state);
  }
  return nullptr;
}

}  // namespace skewsolve::io
