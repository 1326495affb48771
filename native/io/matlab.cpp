// MATLAB's MAT-file format, level 5: a header of 128 bytes, then tagged elements that may nest.
#include "io/variables.hpp"

namespace skewsolve::io {
namespace {

constexpr Size matrixElement = 14;

/// The low byte of an array's flags. The numeric classes are those from double to uint64.
enum ArrayClass : std::uint8_t {
  cellClass = 1,
  structClass = 2,
  charClass = 4,
  sparseClass = 5,
  doubleClass = 6,
  uint64Class = 15
};
constexpr Size complexFlag = 0x800;
constexpr Size logicalFlag = 0x200;

struct Element {
  Size type;
  Text data;
};

class MatFile {
 public:
  MatFile(ByteOrder order, const Place& place, Variables& variables)
      : order_(order), place_(place), variables_(variables) {}

  void listAll(Text elements) {
    for (ByteCursor cursor(elements, place_); !cursor.done();) list(next(cursor), "", 0);
  }

 private:
  /// Up to four bytes share eight with their tag; anything longer is padded to a multiple of eight.
  Element next(ByteCursor& cursor) const {
    const NumberType word{NumberKind::unsignedInteger, 4, order_};
    const Size tag = cursor.whole(word, "a variable");
    if (const Size length = tag >> 16; length != 0) {
      return {tag & 0xffff, cursor.take(4, "a variable").substr(0, length)};
    }
    const Size length = cursor.whole(word, "a variable");
    const Text data = cursor.take(length, "a variable");
    cursor.take(std::min(-length & 7, cursor.left()), "a variable");
    return {tag, data};
  }

  Numbers numbersOf(const Element& element) const {
    constexpr Text kinds = " iuiuiuf f  iu";
    constexpr Text sizes = " 1122444 8  88";
    if (element.type >= static_cast<Size>(kinds.size()) || kinds[element.type] == ' ') {
      place_.reject("expected numbers, but found an element of type ", element.type, ".");
    }
    const auto kind = static_cast<NumberKind>(Text("uif").find(kinds[element.type]));
    return {element.data, {kind, sizes[element.type] - '0', order_}};
  }

  /// `path` names an array inside a struct or a cell.
  void list(const Element& element, const std::string& path, int depth) {
    if (element.type != matrixElement) {
      place_.reject("expected a variable, but found an element of type ", element.type, ".");
    }
    if (element.data.empty()) return;
    ByteCursor cursor(element.data, place_);
    const Numbers flagWords = numbersOf(next(cursor));
    const Size flags = flagWords.size() > 0 ? flagWords.whole(0) : 0;
    const Size arrayClass = flags & 0xff;
    // Objects of the newer classes, such as strings and tables, have a layout of their own.
    if (arrayClass > uint64Class) return variables_.addOther(path, "an object");
    const Numbers size = numbersOf(next(cursor));
    const Text ownName = next(cursor).data.substr(0, longestName);
    const std::string name = depth == 0 ? std::string(ownName) : path;
    if (name.empty()) return;  // The data behind such objects.

    constexpr int deepest = 16;
    if (arrayClass == cellClass && depth < deepest) {
      for (Size k = 1; !cursor.done(); ++k) {
        list(next(cursor), name + "{" + std::to_string(k) + "}", depth + 1);
      }
    } else if (arrayClass == structClass && depth < deepest) {
      const bool isSingle = size.size() == 2 && size[0] == 1 && size[1] == 1;
      listFields(cursor, name, isSingle, depth);
    } else if (arrayClass < sparseClass) {
      variables_.addOther(name, arrayClass == charClass ? "text" : "an object");
    } else if (size.size() != 2) {
      variables_.addOther(name, "an array of " + std::to_string(size.size()) + " dimensions");
    } else {
      const Field field = (flags & complexFlag) != 0 ? Field::complex : Field::real;
      const Shape shape{size.whole(0), size.whole(1), field};
      arrayClass == sparseClass ? addSparse(cursor, name, shape, (flags & logicalFlag) != 0)
                                : addDense(cursor, name, shape);
    }
  }

  void listFields(ByteCursor& cursor, const std::string& name, bool isSingle, int depth) {
    const Numbers lengths = numbersOf(next(cursor));
    const Size length = lengths.size() == 1 ? lengths.whole(0) : 0;
    const Text names = next(cursor).data;
    const Size count = length > 0 ? static_cast<Size>(names.size()) / length : 0;
    for (Size k = 0; count > 0 && !cursor.done(); ++k) {
      const Text padded = names.substr(k % count * length, std::min(length, longestName));
      std::string path = isSingle ? name : name + "(" + std::to_string(k / count + 1) + ")";
      path.append(".").append(padded.substr(0, padded.find('\0')));
      list(next(cursor), path, depth + 1);
    }
  }

  Scalars valuesOf(const Element& real, ByteCursor& cursor, Field field) const {
    const Scalars values{numbersOf(real),
                         field == Field::complex ? numbersOf(next(cursor)) : Numbers()};
    if (field == Field::complex && values.imaginary.size() != values.size()) {
      place_.reject("an array has unequal numbers of real and imaginary parts.");
    }
    return values;
  }

  void addDense(ByteCursor& cursor, const std::string& name, const Shape& shape) {
    const Scalars values = valuesOf(next(cursor), cursor, shape.field);
    variables_.add(
        {name, shape, false, 0, [values](VariableReader& to) { to.addDense(values, false); }});
  }

  void addSparse(ByteCursor& cursor, const std::string& name, const Shape& shape, bool isLogical) {
    const Numbers rows = numbersOf(next(cursor));
    const Numbers start = numbersOf(next(cursor));
    const Size entries = start.size() > 0 ? start.whole(start.size() - 1) : 0;
    const Element real = next(cursor);
    Scalars values = valuesOf(real, cursor, shape.field);
    // MATLAB stores a byte for each logical value, but tags them as doubles.
    if (isLogical && values.size() < entries) values = {Numbers(real.data, {}), {}};
    variables_.add({name, shape, true, std::clamp<Size>(entries, 0, values.size()),
                    [=](VariableReader& to) { to.addCompressed(start, rows, values, false); }});
  }

  static constexpr Size longestName = 64;
  const ByteOrder order_;
  const Place& place_;
  Variables& variables_;
};

}  // namespace

void listMatlab(const Parts& parts, const ParseState& state, Variables& variables) {
  constexpr Size headerBytes = 128;
  const Text header = ByteCursor(parts[0].bytes, state.place).take(headerBytes, "the header");
  MatFile file(header.back() == 'M' ? ByteOrder::little : ByteOrder::big, state.place, variables);
  file.listAll(parts[0].bytes.substr(headerBytes));
  for (std::size_t k = 1; k < parts.size(); ++k) file.listAll(parts[k].bytes);
}

}  // namespace skewsolve::io
