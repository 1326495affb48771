#include "io/variables.hpp"

#include "base/interrupt.hpp"

namespace skewsolve::io {
namespace {

/// How well an array suits the target, where 0 is not at all.
int fitness(const Variable& variable, Target target) {
  const bool isMatrix = target == Target::matrix;
  // The names that the SuiteSparse collection uses.
  if (variable.name == (isMatrix ? "Problem.A" : "Problem.b")) return 4;
  if (startsWith(variable.name, "Problem.")) return 0;
  const auto [shorter, longer] = std::minmax(variable.shape.rows, variable.shape.cols);
  if (longer <= 1 || shorter == 0) return 1;
  if (isMatrix) return shorter == 1 ? 1 : variable.isSparse ? 3 : 2;
  return shorter == 1 ? 3 : variable.isSparse ? 1 : 2;
}

}  // namespace

void VariableReader::add(Size row, Size column, Complex value) {
  if (++added_ % 65536 == 0) checkInterrupt();
  if (row < 0 || row >= shape_.rows || column < 0 || column >= shape_.cols) {
    place_.reject("entry (", row, ", ", column, "), counting from 0, is outside the size of ",
                  shape_.rows, " by ", shape_.cols, ".");
  }
  if (!isFinite(value)) {
    place_.reject("entry (", row, ", ", column, "), counting from 0, is not a finite number.");
  }
  transposes_ ? sink_.add(column, row, value) : sink_.add(row, column, value);
}

void VariableReader::addDense(const Scalars& values, bool byRows) {
  if (values.size() != shape_.rows * shape_.cols) {
    place_.reject("an array of ", shape_.rows, " by ", shape_.cols, " has ", values.size(),
                  " values.");
  }
  const Size length = byRows ? shape_.cols : shape_.rows;
  for (Size k = 0, line = 0; k < values.size(); ++line) {
    for (Size at = 0; at < length; ++at) add(byRows ? line : at, byRows ? at : line, values[k++]);
  }
}

void VariableReader::addCompressed(const Numbers& start, const Numbers& index,
                                   const Scalars& values, bool byRows, Size blockRows,
                                   Size blockCols) {
  const Size lines = byRows ? shape_.rows / blockRows : shape_.cols / blockCols;
  const Size stored = std::min(index.size(), values.size() / (blockRows * blockCols));
  const char* kind = byRows ? "row" : "column";
  if (start.size() != lines + 1 || start.whole(0) != 0) {
    place_.reject("expected ", lines + 1, " ", kind, " pointers that start from 0.");
  }
  for (Size line = 0, p = 0, k = 0; line < lines; ++line) {
    const Size end = start.whole(line + 1);
    if (end < p || end > stored) {
      place_.reject("expected a ", kind, " pointer from ", p, " to ", stored, ", but found ", end,
                    ".");
    }
    for (; p < end; ++p) {
      const Size other = std::clamp(index.whole(p), -maxIndex, maxIndex);
      const Size row = (byRows ? line : other) * blockRows;
      const Size column = (byRows ? other : line) * blockCols;
      for (Size i = 0; i < blockRows; ++i) {
        for (Size j = 0; j < blockCols; ++j) add(row + i, column + j, values[k++]);
      }
    }
  }
}

void Variables::add(Variable variable) {
  if (std::min(variable.shape.rows, variable.shape.cols) < 0) {
    place_.reject("an array has a negative size, so the file is damaged.");
  }
  arrays_.push_back(std::move(variable));
}

void Variables::addOther(const std::string& name, const std::string& kind) {
  others_.emplace_back(name, kind);
}

std::string Variables::contents() const {
  constexpr std::size_t mostListed = 20;
  std::string list;
  std::size_t count = 0;
  const auto append = [&](const std::string& name, const std::string& kind) {
    if (++count > mostListed) return;
    list += count == 1 ? "" : ", ";
    list += name.empty() ? kind : inQuotes(name) + " (" + kind + ")";
  };
  for (const Variable& array : arrays_) {
    append(array.name, (array.isSparse ? "sparse, " : "") + std::to_string(array.shape.rows) +
                           " by " + std::to_string(array.shape.cols));
  }
  for (const auto& [name, kind] : others_) append(name, kind);
  return count == 0 ? "nothing" : count > mostListed ? list + " and more" : list;
}

const Variable& Variables::choose(const ReadOptions& options) const {
  // A file of one nameless array leaves no choice.
  if (arrays_.size() == 1 && arrays_[0].name.empty()) return arrays_[0];
  const Variable* chosen = nullptr;
  int best = 0;
  bool isTied = false;
  for (const Variable& array : arrays_) {
    const int fit = !options.variable                              ? fitness(array, options.target)
                    : array.name == *options.variable              ? 2
                    : array.name == "Problem." + *options.variable ? 1
                                                                   : 0;
    if (fit == 0 || fit < best) continue;
    isTied = fit == best;
    best = fit;
    chosen = &array;
  }
  const bool isMatrix = options.target == Target::matrix;
  // Beside scalars or a sparse matrix, the lack of a vector is more likely than their use as one.
  const bool isDoubtful = !options.variable && best == 1 && arrays_.size() > 1;
  if (chosen != nullptr && !isTied && !isDoubtful) return *chosen;
  if (chosen == nullptr) {
    place_.reject("found no ",
                  options.variable ? "array of numbers named " + inQuotes(*options.variable)
                  : isMatrix       ? "matrix"
                                   : "vector",
                  ". The file holds ", contents(), ".");
  }
  place_.reject("it is not clear which array is the ", isMatrix ? "matrix" : "vector",
                ". Set the option variable to its name. The file holds ", contents(), ".");
}

void Variables::readChosen(const ReadOptions& options, EntrySink& sink) const {
  const Variable& variable = choose(options);
  Shape shape = variable.shape;
  const bool isRowVector =
      options.target == Target::vectors && shape.rows == 1 && !variable.isSparse;
  if (isRowVector) std::swap(shape.rows, shape.cols);
  sink.begin(shape);
  sink.expect(variable.entries);
  VariableReader reader(sink, place_, variable.shape, isRowVector);
  variable.read(reader);
}

}  // namespace skewsolve::io
