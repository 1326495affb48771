#include "factor/householder/front.hpp"

#include "base/interrupt.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::householder {
namespace {

/// A sum of squares below this has lost digits to underflow.
constexpr double leastSquare = 1e-290;
/// Noise is harmless in a row whose variance is within this factor of that of the pivot's row.
constexpr double likeVariance = 256;
constexpr Size workBetweenChecks = 100000;

template <class T>
void growTo(RawArray<T>& array, Size count) {
  if (count <= static_cast<Size>(array.size())) return;
  discard(array);
  array.resize(count + count / 4);
}

/// products[l] = Σ conj(row[k])·row[l], over the rows of a panel.
template <int W, class T>
SKEWSOLVE_INLINE void productsWithColumn(const T* row, Size stride, Index rows, int k,
                                         T* products) {
  using P = Pack<W>;
  constexpr int packs = panelDoubles / W;
  constexpr int chains = packs == 1 ? 4 : 2;
  P sum[chains][packs];
  for (auto& chain : sum) {
    for (P& part : chain) part = P::zero();
  }
  const auto add = [&](P* to) SKEWSOLVE_KERNEL {
    for (int q = 0; q < packs; ++q) to[q] += conj(row[k]) * P::load(doubles(row) + Size{q} * W);
    row += stride;
  };
  for (; rows >= chains; rows -= chains) {
    for (auto& chain : sum) add(chain);
  }
  for (; rows > 0; --rows) add(sum[0]);
  for (int q = 0; q < packs; ++q) {
    for (int c = 1; c < chains; ++c) sum[0][q] += sum[c][q];
    sum[0][q].store(doubles(products) + Size{q} * W);
  }
}

/// Subtracts row[k]·weight from each row, except that entry k becomes scale·row[k], an entry of v.
template <int W, class T>
SKEWSOLVE_INLINE void eliminateColumn(T* row, Size stride, Index rows, int k, const T* weight,
                                      T scale, T* tail) {
  using P = Pack<W>;
  constexpr int packs = panelDoubles / W;
  constexpr int parts = widthOf(fieldOf<T>);
  double keeps[panelDoubles];
  for (int l = 0; l < panelDoubles; ++l) keeps[l] = l / parts == k ? 0 : 1;
  P keep[packs];
  P w[packs];
  for (int q = 0; q < packs; ++q) {
    keep[q] = P::load(keeps + Size{q} * W);
    w[q] = P::load(doubles(weight) + Size{q} * W);
  }
  for (Index i = 0; i < rows; ++i, row += stride) {
    const T entry = row[k];
    tail[i] = scale * entry;
    for (int q = 0; q < packs; ++q) {
      double* at = doubles(row) + Size{q} * W;
      (keep[q] * P::load(at) - entry * w[q]).store(at);
    }
  }
}

}  // namespace

template <class T>
void FrontalMatrix<T>::reset(Index cols, const Index* stair, double* variance) {
  cols_ = cols;
  stair_ = stair;
  variance_ = variance;
  const Size rows = stair[cols - 1];
  const Index strips = (cols + stripWidth - 1) / stripWidth;
  stride_ = strips > 1 ? stripWidth : (cols + panelWidth - 1) / panelWidth * panelWidth;
  stripSize_ = rows * stride_;
  growTo(storage_, strips * stripSize_);
  growTo(panelRows_, stripSize_);
  for (Index s = 0; s < strips; ++s) {
    const Index last = std::min(cols, (s + 1) * stripWidth) - 1;
    std::fill_n(storage_.data() + s * stripSize_, stair[last] * stride_, T(0));
  }
}

template <class T>
void FrontalMatrix<T>::copyRow(Index i, Index j, T* to) {
  while (j < cols_) {
    const Index count = std::min(stripWidth - j % stripWidth, cols_ - j);
    to = std::copy_n(row(i) + offset(j), count, to);
    j += count;
  }
}

/// The row with the largest entry that is not noise (Powell and Reid 1969), or −1. The noise in far
/// heavier rows is cleared, or it would outweigh the light ones (Hough and Vavasis 1997).
template <class T>
Index FrontalMatrix<T>::choosePivot(Index top, Index j, ColumnNoise noise) {
  T* column = row(0) + offset(j);
  const double limit = noise.tolerance * noise.tolerance;
  const double gauge = noise.gauge * noise.gauge;
  const auto levelOf = [&](Index i) { return limit * std::min(1.0, gauge * variance_[i]); };
  constexpr double cleared = droppedShare * droppedShare;
  Index pivot = -1;
  bool isIndependent = false;
  double largest = leastSquare;
  for (Index i = top; i < stair_[j]; ++i) {
    const double square = squaredMagnitude(column[i * stride_]);
    const double level = levelOf(i);
    isIndependent |= square > level;
    if (square > largest && square > cleared * level) largest = square, pivot = i;
  }
  if (!isIndependent || pivot < 0) return -1;
  const double heavy = likeVariance * variance_[pivot];
  for (Index i = top; i < stair_[j]; ++i) {
    T& entry = column[i * stride_];
    if (variance_[i] > heavy && squaredMagnitude(entry) <= cleared * levelOf(i)) entry = 0;
  }
  return pivot;
}

/// σ_i² ← Σ |H_ik|²·σ_k², as if the errors in different rows were independent.
template <class T>
void FrontalMatrix<T>::mixVariances(Index top, const Reflector<T>& reflector) {
  double* below = variance_ + top + 1;
  const double tau = reflector.tau;
  double sum = 0;
  for (Index i = 0; i < reflector.length; ++i)
    sum += squaredMagnitude(reflector.tail[i]) * below[i];
  const double shared = tau * (sum + variance_[top]);
  variance_[top] = (1 - tau) * (1 - tau) * variance_[top] + tau * tau * sum;
  for (Index i = 0; i < reflector.length; ++i) {
    below[i] += tau * squaredMagnitude(reflector.tail[i]) * (shared - 2 * below[i]);
  }
}

template <class T>
template <int W>
SKEWSOLVE_INLINE void FrontalMatrix<T>::factorPanel(Index first, Panel& panel, T* v,
                                                    const ColumnNoise* noise, Arena<T>& tails,
                                                    Array<Reflector<T>>& reflectors) {
  T* const base = row(0) + offset(first);
  const Size stride = stride_;
  const int count = std::min(panelWidth, cols_ - first);
  panel = {};
  panel.top = static_cast<Index>(reflectors.size());
  Index end = panel.top;
  for (int k = 0; k < count; ++k) {
    const Index j = first + k;
    const Index top = panel.top + panel.pivots;
    if (stair_[j] <= top) continue;
    const Index length = stair_[j] - top - 1;
    T* const head = base + top * stride;
    const Index pivot = variance_ != nullptr ? choosePivot(top, j, noise[j]) : top;
    if (pivot > top) {
      std::swap_ranges(head, head + panelWidth, base + pivot * stride);
      std::swap(variance_[top], variance_[pivot]);
    }
    T products[panelWidth];
    productsWithColumn<W>(head + stride, stride, length, k, products);
    const double square = squaredMagnitude(head[k]) + realPart(products[k]);
    const double least = variance_ != nullptr ? 0 : noise[j].tolerance * noise[j].tolerance;
    if (pivot < 0 || !(square > std::max(least, leastSquare))) {
      for (Index i = 0; i <= length; ++i) head[i * stride + k] = 0;
      continue;
    }

    const double norm = std::sqrt(square);
    const double size = magnitude(head[k]);
    const T phase = size > 0 ? head[k] / size : T(1);
    const T scale = conj(phase) / (size + norm);
    const double tau = 1 + size / norm;
    T weight[panelWidth];
    for (int l = 0; l < panelWidth; ++l) {
      const T product = panel.gram[k][l] = head[l] + conj(scale) * products[l];
      const T step = l > k ? tau * product : T(0);
      head[l] -= step;
      weight[l] = l == k ? -scale : scale * step;
    }
    head[k] = -norm * phase;
    T* const tail = tails.take(length);
    eliminateColumn<W>(head + stride, stride, length, k, weight, scale, tail);
    reflectors.push_back({tail, tau, length, pivot, j});
    if (variance_ != nullptr) mixVariances(top, reflectors.back());
    panel.tau[k] = tau;
    panel.swap[panel.pivots++] = pivot;
    end = stair_[j];
  }

  panel.v = doubles(v);
  panel.rows = end - panel.top;
  for (Index i = 0; i < panel.rows; ++i) {
    std::memcpy(v + Size{i} * panelWidth, base + (panel.top + i) * stride, panelWidth * sizeof(T));
  }
  for (int p = 0; p < panel.pivots; ++p) {
    const int k = reflectors[panel.top + p].column - first;
    for (int l = k; l < panelWidth; ++l) v[p * panelWidth + l] = l == k ? 1 : 0;
  }
}

/// Updates the columns from `first` to the end of their strip.
template <class T>
template <int W>
SKEWSOLVE_INLINE void FrontalMatrix<T>::applyPanel(const Panel& panel, Index first) {
  constexpr int parts = widthOf(fieldOf<T>);
  const Index count = std::min(stripWidth - first % stripWidth, cols_ - first);
  if (panel.pivots == 0 || count <= 0) return;
  T* const base = row(0) + offset(first);
  for (int p = 0; variance_ != nullptr && p < panel.pivots; ++p) {
    T* const head = base + (panel.top + p) * stride_;
    if (panel.swap[p] != panel.top + p)
      std::swap_ranges(head, head + count, base + panel.swap[p] * stride_);
  }
  const int panels = (count + panelWidth - 1) / panelWidth;
  reflectBlock<W, T>(panel, doubles(base + panel.top * stride_), stride_ * parts,
                     panels * panelDoubles);
}

template <class T>
void FrontalMatrix<T>::factor(const ColumnNoise* noise, Arena<T>& tails,
                              Array<Reflector<T>>& reflectors) {
  const Index rows = stair_[cols_ - 1];
  for (Index first = 0; first < cols_ && static_cast<Index>(reflectors.size()) < rows;
       first += stripWidth) {
    Panel panels[stripPanels];
    const int count = std::min(stripPanels, (cols_ - first + panelWidth - 1) / panelWidth);
    withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
      constexpr int w = decltype(lanes)::value;
      for (int p = 0; p < count; ++p) {
        const Index j = first + p * panelWidth;
        T* const v = panelRows_.data() + Size{p} * rows * panelWidth;
        this->template factorPanel<w>(j, panels[p], v, noise, tails, reflectors);
        if (p + 1 < count) this->template applyPanel<w>(panels[p], j + panelWidth);
      }
    });

    const Index later = (cols_ - first - 1) / stripWidth;
    if (later == 0) break;
    const Size work = Size{panels[count - 1].rows} * (cols_ - first) * stripPanels;
    const int parts = std::min(partsFor(work), later);
    const bool isLong = work > workBetweenChecks;
    parallelFor(parts, [&](int part) {
      // A strip keeps to one thread, and so to one cache, from each step to the next.
      for (Index j = first + stripWidth; j < cols_; j += stripWidth) {
        if (j / stripWidth % parts != part) continue;
        if (isLong) checkInterrupt();
        withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
          for (const Panel& panel : panels)
            this->template applyPanel<decltype(lanes)::value>(panel, j);
        });
      }
    });
  }
}

template class FrontalMatrix<double>;
template class FrontalMatrix<Complex>;

}  // namespace skewsolve::householder
