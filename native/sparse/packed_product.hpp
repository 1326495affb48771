// The product with one window of PackedRows.
#pragma once

#include "base/prefetch.hpp"
#include "sparse/packed_rows.hpp"

namespace skewsolve {

/// Whether a product takes the entries in one of their two roles, and in what form.
enum class Use { none, plain, conjugated };

/// y[k] += factor·entry[k]·x[k] for k < count.
template <Use Form, int W, class T>
SKEWSOLVE_INLINE void addEntrywise(T* y, double factor, const T* entry, const T* x, Size count) {
  using P = Pack<W>;
  constexpr bool conjugate = Form == Use::conjugated;
  constexpr Size step = P::template holds<T>;
  Size k = 0;
  for (; k + step <= count; k += step) {
    prefetch(entry + k, 4 * streamLead);
    const P term = times<T, conjugate>(P::load(entry + k), factor * P::load(x + k));
    (P::load(y + k) + term).store(y + k);
  }
  for (; k < count; ++k) y[k] += conjIf<conjugate>(entry[k]) * (factor * x[k]);
}

/// For each entry a at (i, j), gathers yRows[i] += gathering·a·xColumns[j], and scatters
/// yColumns[j] += scattering·a·xRows[i]. The vectors start at the window's corner.
template <class T>
struct WindowProduct {
  const T* xRows = nullptr;
  const T* xColumns = nullptr;
  T* yRows = nullptr;
  T* yColumns = nullptr;
  double gathering = 0;
  double scattering = 0;
};

namespace detail {

template <class T, int W, Use Gather, Use Scatter>
struct ProductVisitor : WindowProduct<T> {
  using Offset = typename PackedRows<T>::Offset;
  static constexpr bool gathers = Gather != Use::none;
  static constexpr bool scatters = Scatter != Use::none;

  SKEWSOLVE_INLINE void strip(typename PackedRows<T>::Strip strip, const T* value) const {
    if constexpr (gathers) {
      addEntrywise<Gather, W>(this->yRows + strip.row, this->gathering, value,
                              this->xColumns + strip.column, strip.count);
    }
    if constexpr (scatters) {
      addEntrywise<Scatter, W>(this->yColumns + strip.column, this->scattering, value,
                               this->xRows + strip.row, strip.count);
    }
  }

  /// The first two columns of a block go as a pack, and a third by itself.
  template <int Side, class Column>
  SKEWSOLVE_INLINE void blocks(const Offset* row, Index length, const Column* column,
                               const T* value) const {
    using P = Pack<2>;
    const Size i = *row;
    P pairSum[Side];
    double thirdSum[Side] = {};
    P factor[Side];
    for (int r = 0; r < Side; ++r) {
      pairSum[r] = P::zero();
      factor[r] = P::all(scatters ? this->scattering * this->xRows[i + r] : 0);
    }
    for (Size p = 0; p < length; ++p, value += Size{Side} * Side) {
      prefetch(value, 4 * streamLead);
      const Size j = column[p];
      P pair[Side];
      double third[Side] = {};
      for (Size r = 0; r < Side; ++r) {
        pair[r] = P::load(value + r * Side);
        if constexpr (Side == 3) third[r] = value[r * Side + 2];
      }
      if constexpr (gathers) {
        const double* x = this->xColumns + j;
        for (int r = 0; r < Side; ++r) {
          pairSum[r] += pair[r] * P::load(x);
          if constexpr (Side == 3) thirdSum[r] += third[r] * x[2];
        }
      }
      if constexpr (scatters) {
        double* y = this->yColumns + j;
        P pairTotal = P::load(y);
        double thirdTotal = Side == 3 ? y[Side - 1] : 0;
        for (int r = 0; r < Side; ++r) {
          pairTotal += pair[r] * factor[r];
          thirdTotal += third[r] * factor[r].v[0];
        }
        pairTotal.store(y);
        if constexpr (Side == 3) y[2] = thirdTotal;
      }
    }
    for (int r = 0; gathers && r < Side; ++r) {
      this->yRows[i + r] += this->gathering * (pairSum[r].sum() + thirdSum[r]);
    }
  }

  template <int Count, class Column>
  SKEWSOLVE_INLINE void rows(const Offset* row, Index length, const Column* column,
                             const T* value) const {
    if constexpr (Count == 1) {
      oneRow(*row, length, column, value);
    } else {
      interleavedRows<Count>(row, length, column, value);
    }
  }

 private:
  using Lanes = Pack<std::min(W, 4)>;
  static constexpr int width = isComplex<T> ? 2 : 1;
  static constexpr int perPack = Lanes::lanes / width;

  template <class Position, int... Lane>
  static SKEWSOLVE_INLINE Lanes collect(const T* from, const Position* at,
                                        std::integer_sequence<int, Lane...> /*lanes*/) {
    return {typename Lanes::Register{doubles(from + at[Lane / width])[Lane % width]...}};
  }
  template <class Position>
  static SKEWSOLVE_INLINE Lanes collect(const T* from, const Position* at) {
    return collect(from, at, std::make_integer_sequence<int, Lanes::lanes>{});
  }

  /// One scalar at a time, since two positions may be the same.
  template <class Position>
  static SKEWSOLVE_INLINE void distribute(const Lanes& terms, T* to, const Position* at) {
    for (int k = 0; k < perPack; ++k) {
      if constexpr (isComplex<T>) {
        const Pack<2> term{typename Pack<2>::Register{terms.v[2 * k], terms.v[2 * k + 1]}};
        (Pack<2>::load(to + at[k]) + term).store(to + at[k]);
      } else {
        to[at[k]] += terms.v[k];
      }
    }
  }

  template <int Count, class Column>
  SKEWSOLVE_INLINE void interleavedRows(const Offset* row, Index length, const Column* column,
                                        const T* value) const {
    constexpr Size packs = Count / perPack;
    Lanes sum[packs];
    Lanes factor[packs];
    for (Size k = 0; k < packs; ++k) {
      sum[k] = factor[k] = Lanes::zero();
      if constexpr (scatters)
        factor[k] = this->scattering * collect(this->xRows, row + k * perPack);
    }
    for (Index p = 0; p < length; ++p, column += Count, value += Count) {
      prefetch(value, 2 * streamLead);
      prefetch(column, streamLead / 2);
      // Read first, so that no address waits for the stores of the entries before it.
      Size j[Count];
      for (int k = 0; k < Count; ++k) j[k] = column[k];
      for (Size k = 0; k < packs; ++k) {
        const Lanes entries = Lanes::load(value + k * perPack);
        const Size* at = j + k * perPack;
        if constexpr (gathers) {
          sum[k] += times<T, Gather == Use::conjugated>(entries, collect(this->xColumns, at));
        }
        if constexpr (scatters) {
          distribute(times<T, Scatter == Use::conjugated>(entries, factor[k]), this->yColumns, at);
        }
      }
    }
    for (Size k = 0; gathers && k < packs; ++k) {
      distribute(this->gathering * sum[k], this->yRows, row + k * perPack);
    }
  }

  template <class Column>
  SKEWSOLVE_INLINE void oneRow(Size i, Index length, const Column* column, const T* value) const {
    prefetch(value, 2 * streamLead);
    T sum{};
    const T factor = scatters ? this->scattering * this->xRows[i] : T{};
    for (Size p = 0; p < length; ++p) {
      const Size j = column[p];
      const T entry = value[p];
      if constexpr (gathers) sum += conjIf<Gather == Use::conjugated>(entry) * this->xColumns[j];
      if constexpr (scatters)
        this->yColumns[j] += conjIf<Scatter == Use::conjugated>(entry) * factor;
    }
    if constexpr (gathers) this->yRows[i] += this->gathering * sum;
  }
};

}  // namespace detail

template <Use Gather, Use Scatter, class T>
void addWindowProduct(const PackedRows<T>& a, Index window, const WindowProduct<T>& product) {
  withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
    a.walk(window, detail::ProductVisitor<T, decltype(lanes)::value, Gather, Scatter>{product});
  });
}

}  // namespace skewsolve
