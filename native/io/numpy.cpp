// NumPy's .npy format, and the archives of such arrays in which SciPy keeps sparse matrices.
#include "io/variables.hpp"

namespace skewsolve::io {
namespace {

struct NpyArray {
  /// Why it holds no numbers that can be read; empty if it does.
  std::string otherKind;
  std::vector<Size> shape;
  bool byRows = true;
  Field field = Field::real;
  Scalars values;
  Text data;
};

/// What follows a key of the header, which is a Python dictionary.
Text entryOf(Text header, const std::string& key, const Place& place) {
  const std::size_t at = std::min(header.find("'" + key + "'"), header.find('"' + key + '"'));
  const std::size_t colon = header.find(':', at);
  if (colon == Text::npos) place.reject("the header of a NumPy array has no '", key, "'.");
  return trimmed(header.substr(colon + 1));
}

std::vector<Size> shapeOf(Text tuple, const Place& place) {
  constexpr std::size_t longestTuple = 1024;
  const std::size_t end = tuple.find(')');
  if (!startsWith(tuple, "(") || end > longestTuple) {
    place.reject("expected the shape of a NumPy array, but found ", inQuotes(tuple), ".");
  }
  Fields lengths;
  splitFields(tuple.substr(1, end - 1), ',', lengths);
  if (lengths.back().empty()) lengths.pop_back();
  std::vector<Size> shape;
  NumberReader numbers(place, 0);
  for (const Text length : lengths) {
    // Python 2 may end an integer with L.
    shape.push_back(numbers.whole(length.substr(0, length.find('L')), "the length of an array"));
  }
  return shape;
}

/// The type of one real number, from a description such as <f8 or >c16.
std::optional<NumberType> typeOf(Text description) {
  if (description.empty() || !contains("<>|", description[0])) return std::nullopt;
  const Text code = description.substr(1);
  if (!isOneOf(code, {"b1", "u1", "u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8", "c8",
                      "c16"})) {
    return std::nullopt;
  }
  const NumberKind kind = contains("fc", code[0]) ? NumberKind::floating
                          : code[0] == 'i'        ? NumberKind::signedInteger
                                                  : NumberKind::unsignedInteger;
  const Size bytes = code == "c16" ? 8 : code == "c8" ? 4 : code[1] - '0';
  return NumberType{kind, bytes, description[0] == '>' ? ByteOrder::big : ByteOrder::little};
}

NpyArray parseNpy(Text bytes, const Place& place) {
  ByteCursor cursor(bytes, place);
  const char* const inHeader = "the header of a NumPy array";
  const Text start = cursor.take(8, inHeader);
  if (!startsWith(start, "\x93NUMPY") || start[6] < 1 || start[6] > 3) {
    place.reject("this is not a NumPy array of format 1, 2 or 3.");
  }
  const Size length = cursor.whole({NumberKind::unsignedInteger, start[6] == 1 ? 2 : 4}, inHeader);
  const Text header = cursor.take(length, inHeader);

  NpyArray array;
  array.data = bytes.substr(bytes.size() - cursor.left());
  const Text quoted = entryOf(header, "descr", place);
  if (quoted.empty() || !contains("'\"", quoted[0])) {
    array.otherKind = "an array of records";
    return array;
  }
  const Text description = quoted.substr(1, quoted.find(quoted[0], 1) - 1);
  const std::optional<NumberType> type = typeOf(description);
  if (!type) {
    array.otherKind = contains(description, 'O')
                          ? "a pickled Python object; for a sparse matrix use scipy.sparse.save_npz"
                          : "an array of the type " + inQuotes(description);
    return array;
  }
  const Text order = entryOf(header, "fortran_order", place);
  array.byRows = startsWith(order, "False");
  if (!array.byRows && !startsWith(order, "True")) place.reject(inHeader, " is damaged.");
  array.shape = shapeOf(entryOf(header, "shape", place), place);
  array.field = description[1] == 'c' ? Field::complex : Field::real;
  auto count = static_cast<double>(widthOf(array.field));
  for (const Size extent : array.shape)
    count = std::min(count * static_cast<double>(extent), 0x1p53);
  array.values = Scalars::interleaved(
      cursor.numbers(static_cast<Size>(count), *type, "the values of a NumPy array"), array.field);
  if (!cursor.done()) place.reject("a NumPy array is followed by ", cursor.left(), " more bytes.");
  return array;
}

void addDense(const std::string& name, const NpyArray& array, Variables& variables) {
  const std::size_t rank = array.shape.size();
  if (!array.otherKind.empty()) return variables.addOther(name, array.otherKind);
  if (rank > 2) {
    return variables.addOther(name, "an array of " + std::to_string(rank) + " dimensions");
  }
  const Shape shape{rank > 0 ? array.shape[0] : 1, rank > 1 ? array.shape[1] : 1, array.field};
  variables.add({name, shape, false, 0,
                 [array](VariableReader& reader) { reader.addDense(array.values, array.byRows); }});
}

/// The members that scipy.sparse.save_npz writes.
class SparseArchive {
 public:
  SparseArchive(const Parts& parts, const Place& place) : parts_(parts), place_(place) {}

  bool isSparse() const { return find("format") && find("shape") && find("data"); }

  Variable variable() const {
    const Numbers size = numbers("shape").values.real;
    if (size.size() != 1 && size.size() != 2) {
      place_.reject("the sparse array has ", size.size(), " dimensions; expected one or two.");
    }
    // SciPy keeps a sparse array of one dimension as a row.
    const bool isRow = size.size() == 1;
    const NpyArray data = numbers("data");
    const Shape shape{isRow ? 1 : size.whole(0), size.whole(isRow ? 0 : 1), data.field};
    return {"", shape, !isRow, data.values.size(), [*this, data, shape, isRow](VariableReader& to) {
              const std::string layout = format();
              if (layout == "coo") return readCoordinates(data, isRow, to);
              if (layout == "dia") return readDiagonals(data, shape, to);
              if (isOneOf(layout, {"csr", "csc", "bsr"})) return readCompressed(data, shape, to);
              place_.reject("the sparse format ", inQuotes(layout), " is not known.");
            }};
  }

  /// Whether a member is part of the sparse matrix, and not an array saved beside it.
  static bool owns(Text name) {
    return isOneOf(name, {"format", "shape", "data", "indices", "indptr", "row", "col", "coords",
                          "offsets", "_is_array"});
  }

 private:
  const Part* find(Text name) const {
    const auto found = std::find_if(parts_.begin(), parts_.end(),
                                    [&](const Part& part) { return part.name == name; });
    return found == parts_.end() ? nullptr : &*found;
  }

  NpyArray numbers(Text name) const {
    if (!find(name)) place_.reject("the sparse matrix lacks the array '", name, "'.");
    NpyArray array = parseNpy(find(name)->bytes, place_);
    if (!array.otherKind.empty()) place_.reject("'", name, "' is ", array.otherKind, ".");
    return array;
  }

  /// As bytes or as UTF-32.
  std::string format() const {
    std::string name(parseNpy(find("format")->bytes, place_).data.substr(0, 64));
    name.erase(std::remove(name.begin(), name.end(), '\0'), name.end());
    return name;
  }

  void readCompressed(const NpyArray& data, const Shape& shape, VariableReader& to) const {
    const bool hasBlocks = format() == "bsr";
    if (data.shape.size() != (hasBlocks ? 3U : 1U) || (hasBlocks && !data.byRows)) {
      place_.reject("'data' has the wrong shape or order for the format ", format(), ".");
    }
    const Size height = hasBlocks ? data.shape[1] : 1;
    const Size width = hasBlocks ? data.shape[2] : 1;
    if (std::min(height, width) < 1 || std::max(height, width) > maxIndex ||
        shape.rows % height != 0 || shape.cols % width != 0) {
      place_.reject("blocks of ", height, " by ", width, " do not divide the matrix.");
    }
    to.addCompressed(numbers("indptr").values.real, numbers("indices").values.real, data.values,
                     format() != "csc", height, width);
  }

  void readCoordinates(const NpyArray& data, bool isRow, VariableReader& to) const {
    const Size count = data.values.size();
    Numbers rows;
    Numbers columns;
    if (find("coords")) {
      const NpyArray coordinates = numbers("coords");
      const Numbers& all = coordinates.values.real;
      const Size half = all.size() / 2;
      const bool byRows = coordinates.byRows;
      rows = all.slice(0, half, byRows ? 1 : 2);
      columns = isRow ? all : all.slice(byRows ? half : 1, half, byRows ? 1 : 2);
    } else {
      rows = numbers("row").values.real;
      columns = numbers("col").values.real;
    }
    if (columns.size() != count || (!isRow && rows.size() != count)) {
      place_.reject("the sparse matrix has ", count, " values, but not as many indices.");
    }
    for (Size k = 0; k < count; ++k) {
      to.add(isRow ? 0 : rows.whole(k), columns.whole(k), data.values[k]);
    }
  }

  /// data[d, j] is the entry of diagonal d in column j, if there is one.
  void readDiagonals(const NpyArray& data, const Shape& shape, VariableReader& to) const {
    const Numbers offsets = numbers("offsets").values.real;
    if (data.shape.size() != 2 || data.shape[0] != offsets.size()) {
      place_.reject("the sparse matrix has ", offsets.size(),
                    " offsets, but not as many diagonals.");
    }
    const Size length = data.shape[1];
    for (Size d = 0; d < offsets.size(); ++d) {
      const Size offset = offsets.whole(d);
      const Size end = std::min({length, shape.cols, shape.rows + offset});
      for (Size j = std::max<Size>(offset, 0); j < end; ++j) {
        to.add(j - offset, j, data.values[data.byRows ? d * length + j : j * offsets.size() + d]);
      }
    }
  }

  const Parts& parts_;
  const Place& place_;
};

}  // namespace

void listNpy(const Parts& parts, const ParseState& state, Variables& variables) {
  addDense("", parseNpy(parts.front().bytes, state.place), variables);
}

void listNpz(const Parts& parts, const ParseState& state, Variables& variables) {
  const SparseArchive archive(parts, state.place);
  const bool isSparse = archive.isSparse();
  if (isSparse) variables.add(archive.variable());
  for (const Part& part : parts) {
    if (isSparse && SparseArchive::owns(part.name)) continue;
    addDense(part.name, parseNpy(part.bytes, state.place), variables);
  }
}

}  // namespace skewsolve::io
