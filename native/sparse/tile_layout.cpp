// The lower triangle in tiles, each a list of entries with 16-bit coordinates (after the compressed
// sparse blocks of Buluç, Fineman, Frigo, Gilbert and Leiserson 2009). Where rows scatter their
// entries widely, a tile's share of x and y stays in the cache, and no branch depends on a row.
#include <array>

#include "base/prefetch.hpp"
#include "kernels/simd.hpp"
#include "sparse/half_storage.hpp"
#include "sparse/layouts.hpp"
#include "sparse/row_parts.hpp"

namespace skewsolve {
namespace {

constexpr Index tileHeight = 1 << 16;
constexpr Index tileWidth = 1 << 14;
/// Entries of a row that lie closer than this suit the layout by rows.
constexpr Index nearColumns = 1 << 11;

/// An entry's position in its tile: the row in the low half, and the column in the high half.
using Place = std::uint32_t;
constexpr Place placeOf(Index row, Index column) { return static_cast<Place>(row | column << 16); }
constexpr Index rowOf(Place place) { return static_cast<Index>(place & 0xffff); }
constexpr Index columnOf(Place place) { return static_cast<Index>(place >> 16); }

template <class Visit>
void forLowerEntries(const Pattern& a, Index firstRow, Size lastRow, const Visit& visit) {
  for (Index i = firstRow; i < std::min<Size>(lastRow, a.rows); ++i) {
    if (i % 4096 == 0) checkInterrupt();
    for (Index p = a.start[i]; p < a.start[i + 1] && a.column[p] < i; ++p) visit(i, p);
  }
}

template <class T>
class TileLayout final : public HalfStorage<T> {
 public:
  TileLayout(const Csr<T>& a, const Symmetries& symmetries) : HalfStorage<T>(a, symmetries) {
    Size entries = 0;
    forLowerEntries(a, 0, a.rows, [&](Index /*i*/, Index /*p*/) { ++entries; });
    place_.resize(entries);
    value_.resize(entries);
    for (Size top = 0; top < a.rows; top += tileHeight) addTileRow(a, static_cast<Index>(top));
  }

  LayoutKind layout() const override { return LayoutKind::halfTiles; }
  Size bytes() const override { return bytesOf(tiles_, place_, value_, this->diagonal_); }

  /// The tiles go rightwards, so the rows come out sorted.
  Csr<T> lowerRows() const override {
    Csr<T> lower(this->rows(), this->cols());
    lower.start.assign(Size{lower.rows} + 1, 0);
    forEachLower([&](Index i, Index /*j*/, T /*entry*/) { ++lower.start[i + 1]; }, true);
    std::partial_sum(lower.start.begin(), lower.start.end(), lower.start.begin());
    lower.column.resize(lower.entries());
    lower.value.resize(lower.entries());
    Array<Index> next(lower.start);
    const auto place = [&](Index i, Index j, T entry) {
      lower.column[next[i]] = j;
      lower.value[next[i]++] = entry;
    };
    forEachLower(place, true);
    return lower;
  }

  void run(const EntryPass& pass) const override {
    this->runFrom(pass, [&](const auto& visit) { forEachLower(visit, false); });
  }

  /// The parts take equal shares of the entries. All but the first add into a private copy of y.
  Sums multiply(const Product& product) const override {
    const Index n = this->rows();
    const Size entries = static_cast<Size>(value_.size());
    const int parts =
        static_cast<int>(std::min<Size>(partsFor(6 * entries), 1 + entries / (Size{n} + 1)));
    parallelRanges(n, lightWork(n), [&](Size begin, Size end) {
      this->startWithDiagonal(product, static_cast<Index>(begin), static_cast<Index>(end));
    });
    Spills<T> spills(parts, [&](int part) {
      return typename Spills<T>::Range{0, part > 0 ? n : 0};
    });
    parallelFor(parts, [&](int part) {
      T* y = part == 0 ? scalars<T>(product.y) : spills.open(part);
      const Size begin = entries * part / parts;
      const Size end = entries * (part + 1) / parts;
      this->withConjugations(product.op, [&](auto lower, auto upper) {
        for (const Tile& tile : tiles_) {
          addTile<lower, upper>(product, tile, std::max<Size>(begin, tile.begin),
                                std::min<Size>(end, tile.end), y);
        }
      });
    });
    return spills.finish(product, n);
  }

 private:
  struct Tile {
    Index top;
    Index left;
    /// Its entries, by rows.
    Index begin;
    Index end;
  };

  template <class Visit>
  void forEachLower(const Visit& visit, bool interruptible) const {
    for (const Tile& tile : tiles_) {
      if (interruptible) checkInterrupt();
      for (Index p = tile.begin; p < tile.end; ++p) {
        visit(tile.top + rowOf(place_[p]), tile.left + columnOf(place_[p]), value_[p]);
      }
    }
  }

  void addTileRow(const Csr<T>& a, Index top) {
    const Size bottom = Size{top} + tileHeight;
    Array<Index> next(bottom / tileWidth);
    forLowerEntries(a, top, bottom, [&](Index /*i*/, Index p) { ++next[a.column[p] / tileWidth]; });
    for (Index strip = 0; strip < static_cast<Index>(next.size()); ++strip) {
      const Index begin = tiles_.empty() ? 0 : tiles_.back().end;
      const Index count = std::exchange(next[strip], begin);
      if (count > 0) tiles_.push_back({top, strip * tileWidth, begin, begin + count});
    }
    forLowerEntries(a, top, bottom, [&](Index i, Index p) {
      const Index position = next[a.column[p] / tileWidth]++;
      place_[position] = placeOf(i - top, a.column[p] % tileWidth);
      value_[position] = a.value[p];
    });
  }

  template <bool ConjugateLower, bool ConjugateUpper>
  void addTile(const Product& product, const Tile& tile, Size begin, Size end, T* y) const {
    withSimd([&](auto /*lanes*/) SKEWSOLVE_KERNEL {
      const double lowerFactor = this->lowerFactor(product);
      const double upperFactor = this->upperFactor(product);
      const Place* place = place_.data();
      const T* value = value_.data();
      const T* xRows = scalars<T>(product.x) + tile.top;
      const T* xColumns = scalars<T>(product.x) + tile.left;
      T* yRows = y + tile.top;
      T* yColumns = y + tile.left;
      const auto addEntry = [&](Place at, T entry) SKEWSOLVE_KERNEL {
        const Size i = rowOf(at);
        const Size j = columnOf(at);
        const T xi = xRows[i];
        const T xj = xColumns[j];
        yRows[i] += (lowerFactor * conjIf<ConjugateLower>(entry)) * xj;
        yColumns[j] += (upperFactor * conjIf<ConjugateUpper>(entry)) * xi;
      };
      constexpr Size perLine = 64 / sizeof(T);
      const Size last = end;
      Size p = begin;
      for (; p + perLine <= last; p += perLine) {
        prefetch(value + p, streamLead);
        prefetch(place + p, streamLead);
        // Read first, so that no address waits for the stores of the entries before it.
        std::array<Place, perLine> line{};
        for (Size k = 0; k < perLine; ++k) line[k] = place[p + k];
        for (Size k = 0; k < perLine; ++k) addEntry(line[k], value[p + k]);
      }
      for (; p < last; ++p) addEntry(place[p], value[p]);
    });
  }

  Array<Tile> tiles_;
  RawArray<Place> place_;
  RawArray<T> value_;
};

}  // namespace

bool isScattered(const Pattern& a) {
  if (a.rows <= 2 * tileHeight) return false;
  Size entries = 0;
  Size neighbours = 0;
  forLowerEntries(a, 0, a.rows, [&](Index i, Index p) {
    ++entries;
    const Index next = p + 1 < a.start[i + 1] ? std::min(a.column[p + 1], i) : i;
    neighbours += next - a.column[p] < nearColumns;
  });
  return 2 * neighbours < entries;
}

template <class T>
std::shared_ptr<Matrix> makeTileLayout(const Csr<T>& a, const Symmetries& symmetries) {
  return std::make_shared<TileLayout<T>>(a, symmetries);
}

template std::shared_ptr<Matrix> makeTileLayout(const Csr<double>&, const Symmetries&);
template std::shared_ptr<Matrix> makeTileLayout(const Csr<Complex>&, const Symmetries&);

}  // namespace skewsolve
