#include "io/factor_file.hpp"

#include "factor/householder/pseudo_inverse.hpp"
#include "factor/multifrontal/saving.hpp"

namespace skewsolve::io {
namespace {

// Each list is in the order of its enumeration. The words are part of the format.
const Words methods = {"lu", "cholesky", "ldl", "skew-ldl", "qr"};
constexpr int qrMethod = 4;
const Words fields = {"real", "complex"};
const Words structures = {"general", "symmetric",      "hermitian",
                          "skew",    "skew-hermitian", "shifted-skew"};

/// One that A has, if only to rounding.
Structure structureOf(const std::shared_ptr<const Matrix>& a) {
  for (std::size_t k = 1; k < structures.size(); ++k) {
    const auto structure = static_cast<Structure>(k);
    if (structured(a)->symmetries().has(structure)) return structure;
  }
  return Structure::general;
}

/// The order in which `refactor` takes new values.
void saveOrder(const EntryOrder& order, SectionWriter& to) {
  Triplets entries = order.positions();
  to.add("entry.row", std::move(entries.row));
  to.add("entry.column", std::move(entries.column));
  to.word("entry.structure", entries.declared, structures);
  to.flag("entry.keepZeros", entries.keepZeros);
}

std::shared_ptr<const EntryOrder> loadOrder(SectionReader& from, const Pattern& a, Field field) {
  if (!from.isNext("entry.row")) return nullptr;
  const Array<Index> row = from.indices("entry.row", SectionReader::anyCount, 0, a.rows);
  const Array<Index> column =
      from.indices("entry.column", static_cast<Size>(row.size()), 0, a.cols);
  Triplets entries{a.rows,
                   a.cols,
                   field,
                   from.word<Structure>("entry.structure", structures),
                   {row.begin(), row.end()},
                   {column.begin(), column.end()},
                   {}};
  from.require(entries.declared == Structure::general || a.rows == a.cols);
  entries.keepZeros = from.flag("entry.keepZeros");
  auto order = std::make_shared<const EntryOrder>(entries);
  const std::shared_ptr<const Pattern> kept = order->keptPattern();
  for (Index i = 0; kept && i < a.rows; ++i) {
    const Index* all = kept->column.data();
    from.require(std::includes(all + kept->start[i], all + kept->start[i + 1],
                               a.column.data() + a.start[i], a.column.data() + a.start[i + 1]));
  }
  return order;
}

}  // namespace

SectionWriter sectionsOf(const SavedFactorization& saved,
                         const multifrontal::PivotSettings& pivoting) {
  const auto* square = dynamic_cast<const multifrontal::Factorization*>(saved.factors.get());
  const auto* qr = dynamic_cast<const householder::PseudoInverse*>(saved.factors.get());
  if (square == nullptr && qr == nullptr) fail(code::invalidArgument, "This is no factorization.");
  const Matrix& a = *saved.a.matrix;

  SectionWriter to;
  to.keep(saved.factors);
  to.word("method", qr ? qrMethod : static_cast<int>(square->analysis()->settings.method), methods);
  to.add("options", saved.options);
  to.word("field", a.field(), fields);
  to.word("structure", structureOf(saved.a.matrix), structures);
  withScalar(a.field(), [&](auto zero) { to.matrix("A", a.toCsr<decltype(zero)>()); });
  if (saved.a.order) saveOrder(*saved.a.order, to);
  qr ? qr->save(to) : multifrontal::save(*square, pivoting, to);
  return to;
}

SavedFactorization factorizationIn(SectionReader from) {
  SavedFactorization saved;
  const int method = from.word<int>("method", methods);
  saved.method = methods.begin()[method];
  saved.options = from.text("options");
  const auto field = from.word<Field>("field", fields);
  const auto structure = from.word<Structure>("structure", structures);
  withScalar(field, [&](auto zero) {
    auto a = from.matrix<decltype(zero)>("A");
    from.require(structure == Structure::general || a.rows == a.cols);
    saved.a.order = loadOrder(from, a, field);
    saved.a.matrix = makeMatrix(std::move(a), LayoutKind::automatic, structure);
  });
  if (method == qrMethod) {
    saved.factors = householder::load(from, *saved.a.matrix);
  } else {
    saved.factors =
        multifrontal::load(from, static_cast<multifrontal::Method>(method), saved.a.matrix);
  }
  return saved;
}

}  // namespace skewsolve::io
