// The text that Octave's `save` writes: for each variable, lines such as "# rows: 3", then numbers.
#include <deque>

#include "io/variables.hpp"

namespace skewsolve::io {
namespace {

/// Such as "matrix", "sparse complex matrix" or "int32 scalar".
bool isArrayType(Text type) {
  Fields words;
  splitFields(type, ' ', words);
  const auto qualifies = [](Text word) {
    return isOneOf(word, {"global", "sparse", "diagonal", "float", "complex", "bool"}) ||
           startsWith(word, "int") || startsWith(word, "uint");
  };
  return !words.empty() && isOneOf(words.back(), {"matrix", "scalar"}) &&
         std::all_of(words.begin(), words.end() - 1, qualifies);
}

class OctaveParser final : public Parser {
 public:
  using Parser::Parser;

  void read(Text line) override {
    if (const std::optional<Keyword> keyword = keywordOn(line)) return readKeyword(*keyword);
    if (saved_.empty() || saved_.back().form == Form::other) return;
    Saved& array = saved_.back();
    if (array.field == Field::complex) {
      // A complex number is written as (re,im).
      spaced_ = line;
      std::replace_if(
          spaced_.begin(), spaced_.end(), [](char c) { return contains("(,)", c); }, ' ');
      line = spaced_;
    }
    if (!split(line, ' ')) return;
    if (array.sizeFollows) return readSize(array);
    if (array.form == Form::sparse && static_cast<Size>(fields_.size()) != array.width()) {
      place_.reject("expected an entry as 'row column value', but found ", inQuotes(line), ".");
    }
    for (std::size_t k = 0; k < fields_.size(); ++k) {
      const bool isIndex = array.form == Form::sparse && k < 2;
      array.numbers.push(isIndex ? static_cast<double>(numbers_.whole(fields_[k], "an index"))
                                 : valueOf(fields_[k]));
    }
  }

  void finish() override {
    place_.line = 0;
    Variables variables(place_);
    for (Saved& array : saved_) {
      if (array.form == Form::other) {
        variables.addOther(array.name, inQuotes(array.type));
      } else {
        variables.add({array.name,
                       {array.rows, array.cols, array.field},
                       array.form == Form::sparse || array.form == Form::diagonal,
                       0,
                       [&](VariableReader& to) { place(array, to); }});
      }
    }
    variables.readChosen(options_, sink_);
  }

 private:
  enum class Form { other, byRows, byColumns, diagonal, sparse };

  struct Saved {
    std::string name;
    std::string type;
    Size line = 0;
    Form form = Form::other;
    Field field = Field::real;
    Size rows = 1;
    Size cols = 1;
    std::optional<Size> entries;
    bool sizeFollows = false;
    GrowingArray<double> numbers;

    /// The numbers in one entry.
    Size width() const { return widthOf(field) + (form == Form::sparse ? 2 : 0); }
  };

  void readKeyword(const Keyword& keyword) {
    const auto& [key, value] = keyword;
    if (key == "name" || (key == "type" && (saved_.empty() || !saved_.back().type.empty()))) {
      requireMemory(1.0 * sizeof(Saved) * saved_.size(), "The list of variables");
      saved_.emplace_back().line = place_.line;
    }
    if (saved_.empty()) return;
    Saved& array = saved_.back();
    if (key == "name") array.name = value;
    if (key == "type") readType(array, value);
    if (key == "rows") array.rows = numbers_.whole(value, "the number of rows");
    if (key == "columns") array.cols = numbers_.whole(value, "the number of columns");
    if (key == "nnz") array.entries = numbers_.whole(value, "the number of entries");
    if (key == "ndims" && array.form == Form::byRows) {
      array.form = value == "2" ? Form::byColumns : Form::other;
      array.sizeFollows = true;
    }
  }

  void readType(Saved& array, Text type) {
    array.type = type;
    splitFields(type, ' ', fields_);
    const auto has = [&](Text word) {
      return std::count(fields_.begin(), fields_.end(), word) > 0;
    };
    array.field = has("complex") ? Field::complex : Field::real;
    array.form = !isArrayType(type) ? Form::other
                 : has("sparse")    ? Form::sparse
                 : has("diagonal")  ? Form::diagonal
                                    : Form::byRows;
  }

  void readSize(Saved& array) {
    if (fields_.size() != 2) place_.reject("expected the size as 'rows columns'.");
    array.rows = numbers_.whole(fields_[0], "the number of rows");
    array.cols = numbers_.whole(fields_[1], "the number of columns");
    array.sizeFollows = false;
  }

  /// What is not finite is refused only in the variable that is read.
  double valueOf(Text field) {
    if (field.empty() || isDigit(field.back())) return numbers_.value(field);
    return field == "NA" || !isFinite(parseNumber(field).value_or(0)) ? NAN : numbers_.value(field);
  }

  void place(Saved& array, VariableReader& to) const {
    const RawArray<double> numbers = array.numbers.take();
    const auto count = static_cast<Size>(numbers.size());
    const Size width = array.width();
    const Size entries = array.form == Form::sparse     ? array.entries.value_or(count / width)
                         : array.form == Form::diagonal ? std::min(array.rows, array.cols)
                                                        : array.rows * array.cols;
    if (count % width != 0 || count / width != entries) {
      place_.at(array.line)
          .reject("the header promises ", entries, " entries, but the file has ", count / width,
                  ".");
    }
    const Size base = options_.indexBase.value_or(1);
    for (Size k = 0; k < entries; ++k) {
      const double* entry = &numbers[k * width];
      const double* parts = entry + width - widthOf(array.field);
      const Complex value(parts[0], array.field == Field::complex ? parts[1] : 0);
      if (array.form == Form::sparse) {
        to.add(static_cast<Size>(entry[0]) - base, static_cast<Size>(entry[1]) - base, value);
      } else if (array.form == Form::diagonal) {
        to.add(k, k, value);
      } else if (array.form == Form::byRows) {
        to.add(k / array.cols, k % array.cols, value);
      } else {
        to.add(k % array.rows, k / array.rows, value);
      }
    }
  }

  std::deque<Saved> saved_;
  std::string spaced_;
};

}  // namespace

std::unique_ptr<Parser> octaveParser(const Sample& sample, ParseState& state) {
  bool hasType = false;
  for (const std::string& line : sample) {
    const std::optional<Keyword> keyword = keywordOn(line);
    if (!keyword) continue;
    if (hasType && isOneOf(keyword->key, {"rows", "ndims"})) {
      return std::make_unique<OctaveParser>(state);
    }
    hasType = hasType || (keyword->key == "type" && isArrayType(keyword->value));
  }
  return nullptr;
}

}  // namespace skewsolve::io
