#include "mpi/structure.hpp"

#include "sparse/rounding.hpp"

namespace skewsolve::mpi {
namespace {

/// In the order of Structure.
constexpr Mirror mirrors[] = {{}, {}, {false, true}, {true, false}, {true, true}, {true, false}};

/// Sends each entry aᵢⱼ to the owner of row j, who gets it as an entry in row j and column i.
template <class Item>
Array<Item> sendOpposite(Array<Item> items, const Offsets& offsets) {
  for (Entry& entry : items) std::swap(entry.row, entry.column);
  std::sort(items.begin(), items.end(), isBefore);
  return sendToOwners(items, offsets);
}

class Comparison {
 public:
  Comparison(const Entries& own, const Offsets& offsets, bool isDeclared)
      : own_(own),
        begin_(offsets[World::instance().rank()]),
        end_(offsets[World::instance().rank() + 1]),
        start_(rowStarts(own, begin_, end_)),
        scales_(end_ - begin_),
        isDeclared_(isDeclared),
        level_(isDeclared ? roundingLevel::declared : roundingLevel::assembled) {
    for (const Entry& entry : own) {
      RowScale& scale = scales_[entry.row - begin_];
      scale.largest = std::max(scale.largest, magnitude(entry.value));
      if (entry.row == entry.column) scale.diagonal = entry.value.re;
    }
    Array<ScaledEntry> coupling;
    for (const Entry& entry : own) {
      if (!isOwn(entry.column)) coupling.push_back({entry, scales_[entry.row - begin_]});
    }
    opposite_ = sendOpposite(std::move(coupling), offsets);
    firstDiagonal_ = isOwn(0) ? scales_[0].diagonal : 0;
    World::instance().reduce(MPI_SUM, &firstDiagonal_, 1);
  }

  bool holds(Structure structure) {
    mirror_ = mirrors[static_cast<int>(structure)];
    positive_ = negative_ = 0;
    fault_.reset();
    const bool fits = diagonalFits(structure == Structure::shiftedSkew) && pairsFit();
    double totals[] = {fits ? 0.0 : 1.0, positive_, negative_};
    World::instance().reduce(MPI_SUM, totals, std::size(totals));
    return totals[0] == 0 && (isDeclared_ || looksLikeNoise(totals[1], totals[2]));
  }

  const std::optional<Entry>& fault() const { return fault_; }

 private:
  /// With the scale of the row that it came from.
  struct ScaledEntry : Entry {
    RowScale scale;
  };

  bool isOwn(Index index) const { return index >= begin_ && index < end_; }

  Complex entryAt(Index i, Index j) const {
    const auto end = own_.begin() + start_[i - begin_ + 1];
    const auto found =
        std::lower_bound(own_.begin() + start_[i - begin_], end, Entry{i, j, 0}, isBefore);
    return found != end && found->column == j ? found->value : Complex{};
  }

  bool diagonalFits(bool isShifted) {
    for (Index i = begin_; i < end_; ++i) {
      const Complex entry = entryAt(i, i);
      const Complex wanted = isShifted ? firstDiagonal_ : 0.5 * entry + 0.5 * mirror_(entry);
      if (entry == wanted || (!isShifted && entry == mirror_(entry))) continue;
      if (entry == Complex{} || magnitude(entry - wanted) > level_ * scales_[i - begin_].largest) {
        return giveUp({i, i, entry});
      }
      positive_ += wanted.re == 0 && entry.re > 0;
      negative_ += wanted.re == 0 && entry.re < 0;
    }
    return true;
  }

  bool pairsFit() {
    const auto fitsWithin = [&](const Entry& e) {
      if (e.row == e.column || !isOwn(e.column)) return true;
      return fits({e.column, e.row, e.value}, scales_[e.row - begin_]);
    };
    return std::all_of(own_.begin(), own_.end(), fitsWithin) &&
           std::all_of(opposite_.begin(), opposite_.end(),
                       [&](const ScaledEntry& e) { return fits(e, e.scale); });
  }

  /// Compares this rank's entry at the given place with the given value, which lies opposite.
  bool fits(const Entry& opposite, const RowScale& scale) {
    const auto [i, j, other] = opposite;
    const Complex entry = entryAt(i, j);
    const double gap = magnitude(entry - mirror_(other));
    const bool isClose = gap <= level_ * magnitude(i > j ? entry : other) ||
                         gap <= level_ * pairScale(scales_[i - begin_], scale, mirror_);
    return isClose || giveUp({i, j, entry});
  }

  bool giveUp(const Entry& entry) {
    fault_ = entry;
    return false;
  }

  const Entries& own_;
  Index begin_;
  Index end_;
  Array<Size> start_;
  Array<RowScale> scales_;
  Array<ScaledEntry> opposite_;
  bool isDeclared_;
  double level_;
  double firstDiagonal_ = 0;
  Mirror mirror_;
  /// How many diagonal entries of each sign were taken for noise.
  double positive_ = 0;
  double negative_ = 0;
  std::optional<Entry> fault_;
};

}  // namespace

unsigned structuresAcross(const Entries& coupling, const Offsets& offsets) {
  Entries opposite = sendOpposite(coupling, offsets);
  std::sort(opposite.begin(), opposite.end(), isBefore);
  unsigned structures = 1;
  for (unsigned s = 1; s < std::size(mirrors); ++s) {
    const auto match = [&](const Entry& a, const Entry& b) {
      return a.row == b.row && a.column == b.column && a.value == mirrors[s](b.value);
    };
    if (std::equal(coupling.begin(), coupling.end(), opposite.begin(), opposite.end(), match)) {
      structures |= 1U << s;
    }
  }
  return structures;
}

RoundedStructure structureToRounding(const Entries& own, const Offsets& offsets, Field field,
                                     Structure declared) {
  Comparison comparison(own, offsets, declared != Structure::general);
  for (const Structure structure : roundingCandidates(field, declared)) {
    if (comparison.holds(structure)) return {structure, std::nullopt};
  }
  return {Structure::general, comparison.fault()};
}

}  // namespace skewsolve::mpi
