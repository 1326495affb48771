// Plain text and CSV: triplets, or a full table of values.
#include <algorithm>

#include "base/interrupt.hpp"
#include "io/table_dialect.hpp"

namespace skewsolve::io {
namespace {

constexpr std::size_t absent = ~std::size_t{0};

std::size_t fieldNamed(const Dialect& dialect, std::initializer_list<Text> words) {
  const auto found = std::find_if(dialect.names.begin(), dialect.names.end(),
                                  [&](Text name) { return isOneOf(name, words); });
  return found == dialect.names.end() ? absent : found - dialect.names.begin();
}

std::size_t rowField(const Dialect& dialect) {
  return fieldNamed(dialect,
                    {"i", "r", "row", "rows", "rowindex", "rowindices", "rowidx", "rowid"});
}

/// What both layouts share: the same number of fields on every line.
class TableParser : public Parser {
 public:
  TableParser(ParseState& state, Dialect dialect) : Parser(state), dialect_(std::move(dialect)) {}

  void read(Text line) final {
    if (place_.line < dialect_.firstDataLine) return;
    if (width_ != 0 && dialect_.skipped == 0 && scan(line)) return;
    if (!split(line, dialect_.delimiter)) return;
    for (std::size_t k = 0; k < std::min(dialect_.margin, fields_.size()); ++k) {
      if (fields_[k].empty()) continue;
      place_.at(dialect_.firstDataLine)
          .reject("field ", k + 1, " is empty, but on line ", place_.line, " it is not.");
    }
    fields_.erase(fields_.begin(), fields_.begin() + std::min(dialect_.skipped, fields_.size()));
    if (width_ == 0) {
      width_ = leastWidth_ = fields_.size();
      start();
    }
    if (fields_.size() < leastWidth_ || fields_.size() > width_) {
      place_.reject("expected ", width_, width_ == 1 ? " field" : " fields", ", as on line ",
                    dialect_.firstDataLine, ", but found ", fields_.size(), " in ", inQuotes(line),
                    ".");
    }
    readFields();
  }

 protected:
  /// Called once, when the width is known.
  virtual void start() = 0;
  /// The quick way with a plainly written line; false leaves it to readFields().
  virtual bool scan(Text line) = 0;
  virtual void readFields() = 0;

  LineScanner scannerOf(Text line) const {
    return {line, dialect_.delimiter, numbers_.expectsPoints()};
  }
  std::size_t named(std::initializer_list<Text> words) const { return fieldNamed(dialect_, words); }
  std::size_t imaginaryField() const { return named({"im", "imag", "imaginary", "imaginarypart"}); }
  Field field() const {
    return options_.field.value_or(imaginaryField() == absent ? Field::real : Field::complex);
  }

  const Dialect dialect_;
  std::size_t width_ = 0;
  /// Less than the width if the last columns are not read, and so may be empty.
  std::size_t leastWidth_ = 0;
  GrowingArray<double> values_;
};

class DenseParser final : public TableParser {
 public:
  using TableParser::TableParser;

  void finish() override {
    const Field scalar = field();
    const RawArray<double> values = values_.take();
    const Size lines = width_ == 0 ? 0 : static_cast<Size>(values.size() / width_);
    if (static_cast<Size>(width_) % widthOf(scalar) != 0) {
      place_.at(dialect_.firstDataLine)
          .reject("complex values need a real and an imaginary column each, but there are ", width_,
                  " columns.");
    }
    const Size perLine = static_cast<Size>(width_) / widthOf(scalar);
    const bool isRowVector = options_.target == Target::vectors && lines == 1;
    const Size cols = isRowVector ? 1 : perLine;
    sink_.begin({isRowVector ? perLine : lines, cols, scalar, options_.structure});
    for (Size k = 0; k < lines * perLine; ++k) {
      if (k % 65536 == 0) checkInterrupt();
      Complex value = scalarAt(values, k, scalar);
      if (scalar == Field::complex && imaginaryField() == 0) std::swap(value.re, value.im);
      sink_.add(k / cols, k % cols, value);
    }
  }

 private:
  void start() override { line_.resize(width_); }

  bool scan(Text line) override {
    LineScanner scanner = scannerOf(line);
    for (double& value : line_) {
      if (!scanner.value(value)) return false;
    }
    if (!scanner.done()) return false;
    for (const double value : line_) values_.push(value);
    return true;
  }

  void readFields() override {
    for (const Text text : fields_) values_.push(numbers_.value(text));
  }

  Array<double> line_;
};

class TripletParser final : public TableParser {
 public:
  using TableParser::TableParser;

  void finish() override {
    const Place first = place_.at(dialect_.firstDataLine);
    const RawArray<Index> rows = rows_.take();
    const RawArray<Index> columns = columns_.take();
    const RawArray<double> values = values_.take();
    const auto count = static_cast<Size>(rows.size());
    if (count == 0) place_.reject("the file has no entries.");

    Extent extent = extentOf(rows, columns, 1);
    const bool fitsSizeLine = count > 1 && values[0] == static_cast<double>(count - 1) &&
                              extent.row <= rows[0] && extent.column <= columns[0];
    if (fitsSizeLine && !options_.sizeLine && dialect_.names.empty()) {
      first.reject(
          "this line could be an entry, or the size as 'rows columns entries'. Set the "
          "option sizeLine to true or false.");
    }
    const bool hasSizeLine = options_.sizeLine.value_or(false);
    // Comments whose counts the indices exceed describe the table, and not the matrix.
    const bool statesSize = dialect_.rows && dialect_.cols &&
                            std::max(extent.row, rows[0]) <= *dialect_.rows &&
                            std::max(extent.column, columns[0]) <= *dialect_.cols;
    std::optional<Index> givenRows = options_.rows || !statesSize ? options_.rows : dialect_.rows;
    std::optional<Index> givenCols = options_.cols || !statesSize ? options_.cols : dialect_.cols;
    if (!hasSizeLine) {
      extent = extentOf(rows, columns, 0);
    } else if (values[0] != static_cast<double>(count - 1)) {
      first.reject("the size line promises ", values[0], " entries, but the file has ", count - 1,
                   ".");
    } else {
      givenRows = rows[0];
      givenCols = columns[0];
    }

    const Size largest = std::max(extent.row, extent.column);
    if (count == static_cast<Size>(width_) && largest >= count + extent.least && !options_.layout &&
        !givenRows && dialect_.names.empty()) {
      first.reject("these ", count,
                   " lines could be triplets or the rows of a dense matrix. Set "
                   "the option layout to 'triplets' or 'dense'.");
    }
    const bool reachesSize = givenRows == extent.row || givenCols == extent.column;
    if (!options_.indexBase && extent.least > 0 && !reachesSize) {
      first.reject(
          "no index is 0, so the indices could count from 0 or from 1. Set the option "
          "indexBase to 1, or to 0 if the first row and column are empty.");
    }
    const Size base = options_.indexBase.value_or(extent.least == 0 ? 0 : 1);
    const bool isSquare = options_.structure != Structure::general;
    const auto sizeOr = [&](std::optional<Index> given, Size lastIndex) {
      return given ? *given : std::max<Size>((isSquare ? largest : lastIndex) + 1 - base, 0);
    };
    sink_.begin({sizeOr(givenRows, extent.row), sizeOr(givenCols, extent.column), field_,
                 options_.structure},
                count);
    std::size_t jump = 0;
    for (Size k = 0; k < count; ++k) {
      if (k % 65536 == 0) checkInterrupt();
      const bool jumps = jump < jumps_.size() && jumps_[jump].entry == k;
      place_.line = jumps ? jumps_[jump++].line : place_.line + 1;
      if (k > 0 || !hasSizeLine) sink_.add(rows[k], columns[k], scalarAt(values, k, field_), base);
    }
  }

 private:
  struct Extent {
    Index least = maxIndex;
    Index row = -1;
    Index column = -1;
  };
  /// An entry that is not on the line after the one before it.
  struct Jump {
    Size entry;
    Size line;
  };

  static Extent extentOf(const RawArray<Index>& rows, const RawArray<Index>& columns,
                         std::size_t from) {
    Extent extent;
    for (std::size_t k = from; k < rows.size(); ++k) {
      extent.least = std::min({extent.least, rows[k], columns[k]});
      extent.row = std::max(extent.row, rows[k]);
      extent.column = std::max(extent.column, columns[k]);
    }
    return extent;
  }

  /// The header's names settle the order of the fields, as far as they are known. If it names
  /// all that are needed, other columns are passed over.
  void start() override {
    field_ = field();
    position_[0] = rowField(dialect_);
    position_[1] = named({"j", "c", "col", "cols", "column", "columns", "colindex", "columnindex",
                          "columnindices", "colidx", "colid"});
    position_[2] = named({"v", "val", "vals", "value", "values", "data", "re", "real", "realpart"});
    position_[3] = field_ == Field::complex ? imaginaryField() : absent;
    const std::size_t roles = 2 + widthOf(field_);
    const std::size_t last = *std::max_element(position_, position_ + roles);
    // Beside a real part, a column with an unknown name may well be the imaginary one.
    const bool lacksPart = field_ == Field::real && named({"re", "real", "realpart"}) != absent;
    if (last != absent && !lacksPart) {
      leastWidth_ = last + 1;
    } else if (width_ != roles) {
      place_.reject("expected triplets as 'row column ",
                    field_ == Field::complex ? "real imaginary" : "value", "', but found ", width_,
                    width_ == 1 ? " field." : " fields.",
                    width_ == 4 ? " For complex values, set the option field to 'complex'." : "",
                    " For a full table of values, set the option layout to 'dense'.");
    }
    std::size_t free = 0;
    for (std::size_t role = 0; role < roles; ++role) {
      if (position_[role] != absent) continue;
      while (std::count(std::begin(position_), std::end(position_), free) != 0) ++free;
      position_[role] = free;
    }
    isInOrder_ = width_ == roles && std::is_sorted(position_, position_ + roles);
  }

  bool scan(Text line) override {
    Size row = 0;
    Size column = 0;
    Complex value = 0;
    LineScanner scanner = scannerOf(line);
    const bool isPlain = isInOrder_ && scanner.whole(row) && scanner.whole(column) &&
                         scanner.value(value.re) &&
                         (field_ == Field::real || scanner.value(value.im)) && scanner.done();
    if (isPlain) store(row, column, value);
    return isPlain;
  }

  void readFields() override {
    const bool mayBeDense = !options_.layout && rows_.size() < 3;
    const auto index = [&](std::size_t role, const char* what, const char* orElse) {
      return numbers_.whole(fields_[position_[role]], mayBeDense ? orElse : what);
    };
    const Size row = index(0, "a row index", "a row index (or the option layout set to 'dense')");
    const Size column =
        index(1, "a column index", "a column index (or the option layout set to 'dense')");
    const double real = numbers_.value(fields_[position_[2]]);
    store(row, column, {real, field_ == Field::real ? 0 : numbers_.value(fields_[position_[3]])});
  }

  void store(Size row, Size column, Complex value) {
    if (const Size index = std::max(row, column); index > maxIndex) {
      place_.reject("index ", index, " is beyond the limit of ", maxIndex, ".");
    }
    if (rows_.size() == 0 || place_.line != lastLine_ + 1) {
      jumps_.push_back({rows_.size(), place_.line});
    }
    lastLine_ = place_.line;
    rows_.push(static_cast<Index>(row));
    columns_.push(static_cast<Index>(column));
    values_.push(value.re);
    if (field_ == Field::complex) values_.push(value.im);
  }

  Field field_ = Field::real;
  /// Where the row, the column, the real part and the imaginary part stand on a line.
  std::size_t position_[4] = {};
  bool isInOrder_ = true;
  GrowingArray<Index> rows_;
  GrowingArray<Index> columns_;
  Array<Jump> jumps_;
  Size lastLine_ = 0;
};

}  // namespace

std::unique_ptr<Parser> tableParser(const Sample& sample, ParseState& state) {
  const ReadOptions& options = state.options;
  Dialect dialect = findDialect(sample, options, state.place);
  const TableLayout usual = options.target == Target::vectors ? TableLayout::dense
                            : dialect.width == 5 && rowField(dialect) == absent
                                ? TableLayout::abaqus
                                : TableLayout::triplets;
  const TableLayout layout = options.layout.value_or(usual);
  if (layout == TableLayout::abaqus) return abaqusParser(dialect, state);
  if (layout == TableLayout::dense) {
    return std::make_unique<DenseParser>(state, std::move(dialect));
  }
  return std::make_unique<TripletParser>(state, std::move(dialect));
}

}  // namespace skewsolve::io
