// What the caller can say about a file. docs/files.md describes each option.
#pragma once

#include <optional>
#include <string>

#include "sparse/structure.hpp"

namespace skewsolve::io {

enum class Target { matrix, vectors };
enum class BothTriangles { keep, mirror };
enum class TableLayout { triplets, dense, abaqus };

/// The rows from ⌊rows·index / count⌋ up to the next share's first.
struct RowShare {
  Index index = 0;
  Index count = 1;

  Index firstRow(Index rows) const { return static_cast<Index>(Size{rows} * index / count); }
  Index endRow(Index rows) const { return RowShare{index + 1, count}.firstRow(rows); }
};

struct ReadOptions {
  /// The name that errors give.
  std::string file;
  Target target = Target::matrix;
  /// The length of the text, or 0 if it is not known. It bounds what a header may reserve.
  Size textBytes = 0;
  /// Keeps only these rows of the matrix, under their own numbers, and leaves the others empty.
  RowShare share;

  /// '.' or ',', or 0 to let the file show it.
  char decimal = 0;
  std::optional<Index> indexBase;
  std::optional<BothTriangles> bothTriangles;
  Structure structure = Structure::general;
  /// The array to read from a file that has several.
  std::optional<std::string> variable;

  // For plain tables, which have no header to say these things.
  std::optional<TableLayout> layout;
  std::optional<bool> sizeLine;
  std::optional<Index> rows;
  std::optional<Index> cols;
  std::optional<Field> field;
  std::optional<Index> dofsPerNode;
};

}  // namespace skewsolve::io
