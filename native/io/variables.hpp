// Files that may hold several arrays: each format lists them, and one is chosen and read.
#pragma once

#include <functional>

#include "io/bytes.hpp"
#include "io/format.hpp"

namespace skewsolve::io {

/// Checks the entries of the chosen array and hands them to the sink. Indices count from 0.
class VariableReader {
 public:
  VariableReader(EntrySink& sink, const Place& place, const Shape& shape, bool transposes)
      : sink_(sink), place_(place), shape_(shape), transposes_(transposes) {}

  void add(Size row, Size column, Complex value);
  void addDense(const Scalars& values, bool byRows);
  /// Compressed rows or columns, of blocks that are each listed by rows.
  void addCompressed(const Numbers& start, const Numbers& index, const Scalars& values, bool byRows,
                     Size blockRows = 1, Size blockCols = 1);

 private:
  EntrySink& sink_;
  const Place& place_;
  const Shape shape_;
  const bool transposes_;
  Size added_ = 0;
};

struct Variable {
  std::string name;
  Shape shape;
  bool isSparse = false;
  /// How many entries to make room for.
  Size entries = 0;
  std::function<void(VariableReader&)> read;
};

class Variables {
 public:
  explicit Variables(const Place& place) : place_(place) {}

  void add(Variable variable);
  /// Notes something that is no matrix or vector. `kind` is such as "text".
  void addOther(const std::string& name, const std::string& kind);
  /// Reads the one that the option `variable` names, or else the only one that suits the target.
  void readChosen(const ReadOptions& options, EntrySink& sink) const;

 private:
  const Variable& choose(const ReadOptions& options) const;
  std::string contents() const;

  const Place& place_;
  Array<Variable> arrays_;
  Array<std::pair<std::string, std::string>> others_;
};

/// A file, or a member of an archive.
struct Part {
  std::string name;
  Text bytes;
};
using Parts = std::vector<Part>;

/// The variables point into the parts' bytes.
void listNpy(const Parts& parts, const ParseState& state, Variables& variables);
void listNpz(const Parts& parts, const ParseState& state, Variables& variables);
void listMatlab(const Parts& parts, const ParseState& state, Variables& variables);
void listPetsc(const Parts& parts, const ParseState& state, Variables& variables);

}  // namespace skewsolve::io
