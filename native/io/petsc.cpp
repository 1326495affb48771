// PETSc's binary format: big-endian objects one after another, each starting with its class.
// The file does not state how wide its numbers are, so the widths that fit its length are found.
#include "io/variables.hpp"

namespace skewsolve::io {
namespace {

constexpr Size vectorClass = 1211214;
constexpr Size matrixClass = 1211216;
constexpr Size indexSetClass = 1211218;

class PetscFile {
 public:
  PetscFile(Text bytes, Field field, Size realBytes, const Place& place)
      : cursor_(bytes, place),
        place_(place),
        field_(field),
        integer_{NumberKind::signedInteger, startsWith(bytes, Text("\0\0\0\0", 4)) ? 8 : 4,
                 ByteOrder::big},
        real_{NumberKind::floating, realBytes, ByteOrder::big} {}

  Array<Variable> objects() {
    Array<Variable> found;
    for (Size matrices = 0, vectors = 0; !cursor_.done();) {
      const Size kind = cursor_.whole(integer_, "a header");
      if (kind == matrixClass) {
        found.push_back(matrix("matrix" + std::to_string(++matrices)));
      } else if (kind == vectorClass) {
        found.push_back(dense("vector" + std::to_string(++vectors), count(), 1));
      } else if (kind == indexSetClass) {
        cursor_.numbers(count(), integer_, "an index set");
      } else {
        place_.reject("expected a PETSc matrix, vector or index set, but found the class ", kind,
                      ".");
      }
    }
    return found;
  }

 private:
  Size count(Size least = 0) {
    const Size number = cursor_.whole(integer_, "a header");
    if (number < least || number > maxIndex) {
      place_.reject("expected a count up to ", maxIndex, ", but found ", number, ".");
    }
    return number;
  }

  Scalars values(Size count) {
    return Scalars::interleaved(cursor_.numbers(count * widthOf(field_), real_, "the values"),
                                field_);
  }

  Variable dense(const std::string& name, Size rows, Size cols) {
    return {name, {rows, cols, field_}, false, 0, [all = values(rows * cols)](VariableReader& to) {
              to.addDense(all, true);
            }};
  }

  Variable matrix(const std::string& name) {
    constexpr Size denseMark = -1;
    const Size rows = count();
    const Size cols = count();
    const Size entries = count(denseMark);
    if (entries == denseMark) return dense(name, rows, cols);
    const Numbers lengths = cursor_.numbers(rows, integer_, "the lengths of the rows");
    const Numbers columns = cursor_.numbers(entries, integer_, "the column indices");
    const auto read = [=, all = values(entries), &place = place_](VariableReader& to) {
      Size p = 0;
      bool fits = true;
      for (Size row = 0; row < rows && fits; ++row) {
        const Size end = p + lengths.whole(row);
        fits = end >= p && end <= entries;
        for (; fits && p < end; ++p) to.add(row, columns.whole(p), all[p]);
      }
      if (!fits || p != entries) {
        place.reject("the lengths of the rows do not add up to ", entries, ".");
      }
    };
    return {name, {rows, cols, field_}, true, entries, read};
  }

  ByteCursor cursor_;
  const Place& place_;
  const Field field_;
  const NumberType integer_;
  const NumberType real_;
};

}  // namespace

void listPetsc(const Parts& parts, const ParseState& state, Variables& variables) {
  // A single-precision complex number is as long as a real double, so only the option can ask it.
  constexpr std::pair<Field, Size> scalars[] = {
      {Field::real, 8}, {Field::complex, 8}, {Field::real, 4}, {Field::complex, 4}};
  std::exception_ptr firstFailure;
  for (const auto& [field, realBytes] : scalars) {
    if (state.options.field.value_or(field) != field) continue;
    try {
      for (Variable& object : PetscFile(parts[0].bytes, field, realBytes, state.place).objects()) {
        variables.add(std::move(object));
      }
      return;
    } catch (const Error& error) {
      if (Text(error.code()) != code::fileFormat) throw;
      if (!firstFailure) firstFailure = std::current_exception();
    }
  }
  std::rethrow_exception(firstFailure);
}

}  // namespace skewsolve::io
