// Abaqus's matrix export. A line holds the node and degree of freedom of a row, the same for a
// column, and the value. Nodes that Abaqus adds by itself have negative labels.
#include "base/interrupt.hpp"
#include "io/table_dialect.hpp"

namespace skewsolve::io {
namespace {

/// A node and one of its degrees of freedom, as a number that sorts as the unknowns do.
using Label = std::uint64_t;
constexpr int freedomBits = 16;

class AbaqusParser final : public Parser {
 public:
  AbaqusParser(ParseState& state, const Dialect& dialect)
      : Parser(state), dialect_(dialect), first_(place_.at(dialect.firstDataLine)) {}

  void read(Text line) override {
    // Keywords and comments start with *.
    if (place_.line < first_.line || startsWith(trimmed(line), "*")) return;
    if (!split(line, dialect_.delimiter)) return;
    fields_.erase(fields_.begin(), fields_.begin() + std::min(dialect_.skipped, fields_.size()));
    if (fields_.size() != 5) {
      place_.reject("expected an entry as 'node, dof, node, dof, value', but found ",
                    inQuotes(line), ".");
    }
    rows_.push(labelAt(0));
    columns_.push(labelAt(2));
    values_.push(numbers_.value(fields_[4]));
  }

  void finish() override {
    RawArray<Label> rows = rows_.take();
    RawArray<Label> columns = columns_.take();
    const RawArray<double> values = values_.take();
    const Size order = number(rows, columns);
    Size lower = 0;
    Size upper = 0;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      lower += rows[k] > columns[k] ? 1 : 0;
      upper += rows[k] < columns[k] ? 1 : 0;
    }
    if (!options_.layout) requireLikeness(rows, columns, order);

    // Abaqus writes one triangle of a symmetric matrix, and both of any other.
    const bool isTriangle = (lower == 0 || upper == 0) && options_.structure == Structure::general;
    const Size size = options_.rows.value_or(order);
    place_.line = 0;
    sink_.begin({size, size, Field::real, isTriangle ? Structure::symmetric : Structure::general});
    sink_.expect(static_cast<Size>(rows.size()));
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (k % 65536 == 0) checkInterrupt();
      sink_.add(static_cast<Size>(rows[k]), static_cast<Size>(columns[k]), values[k]);
    }
  }

 private:
  Label labelAt(std::size_t position) {
    const double node = numbers_.value(fields_[position]);
    const double freedom = numbers_.value(fields_[position + 1]);
    const std::optional<Index> perNode = options_.dofsPerNode;
    const auto isWithin = [](double number, Size most) {
      return number >= 1 && number <= static_cast<double>(most) && number == std::floor(number);
    };
    if (!isWithin(perNode ? node : std::fabs(node), maxIndex) ||
        !isWithin(freedom, perNode.value_or((1 << freedomBits) - 1))) {
      place_.reject("expected a node and a degree of freedom",
                    perNode ? " that fit the option dofsPerNode" : ", as Abaqus writes them",
                    ", but found ", inQuotes(fields_[position]), " and ",
                    inQuotes(fields_[position + 1]), ".", options_.layout ? "" : orDense);
    }
    const auto within = static_cast<Label>(freedom);
    if (perNode) return (static_cast<Label>(node) - 1) * *perNode + within - 1;
    return static_cast<Label>(node > 0 ? node : maxIndex - node) << freedomBits | within;
  }

  /// Turns the labels into indices, and returns how many unknowns there are.
  Size number(RawArray<Label>& rows, RawArray<Label>& columns) const {
    RawArray<Label> labels;
    for (const RawArray<Label>* list : {&rows, &columns}) {
      std::unique_copy(list->begin(), list->end(), std::back_inserter(labels));
    }
    std::sort(labels.begin(), labels.end());
    labels.erase(std::unique(labels.begin(), labels.end()), labels.end());
    if (labels.empty()) place_.reject("the file has no entries.");
    if (const std::optional<Index> perNode = options_.dofsPerNode) {
      return (static_cast<Size>(labels.back()) / *perNode + 1) * *perNode;
    }
    for (RawArray<Label>* list : {&rows, &columns}) {
      checkInterrupt();
      for (Label& label : *list) {
        label = std::lower_bound(labels.begin(), labels.end(), label) - labels.begin();
      }
    }
    return static_cast<Size>(labels.size());
  }

  /// Any table may have five columns. An export has one diagonal entry for most of its unknowns.
  void requireLikeness(const RawArray<Label>& rows, const RawArray<Label>& columns,
                       Size order) const {
    if (options_.dofsPerNode) return;
    Array<Index> onDiagonal(order);
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (rows[k] == columns[k]) ++onDiagonal[rows[k]];
    }
    if (2 * std::count(onDiagonal.begin(), onDiagonal.end(), 1) > order) return;
    first_.reject(
        "five columns may be an export from Abaqus; if so, set the option layout to "
        "'abaqus'.",
        orDense);
  }

  static constexpr const char* orDense =
      " For a full table of values, set the option layout to 'dense'.";
  const Dialect dialect_;
  const Place first_;
  GrowingArray<Label> rows_;
  GrowingArray<Label> columns_;
  GrowingArray<double> values_;
};

}  // namespace

std::unique_ptr<Parser> abaqusParser(const Dialect& dialect, ParseState& state) {
  return std::make_unique<AbaqusParser>(state, dialect);
}

}  // namespace skewsolve::io
