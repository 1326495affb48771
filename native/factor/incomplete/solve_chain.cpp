#include "factor/incomplete/solve_chain.hpp"

#include "kernels/simd.hpp"
#include "parallel/thread_pool.hpp"

namespace skewsolve::incomplete {
namespace {

template <class T, class Body>
void overRows(Size rows, Size vectors, const Body& body) {
  parallelRanges(rows, lightWork(rows * vectors * widthOf(fieldOf<T>)), body);
}

/// Lays `count` vectors side by side in the given order, with zeros up to `width` of them.
template <class T>
void gather(Size n, const Permutation* order, const double* const* x, int count, T* to, int width) {
  overRows<T>(n, width, [&](Size begin, Size end) {
    if (width == 1 && order != nullptr) {
      for (Size k = begin; k < end; ++k) to[k] = scalars<T>(x[0])[(*order)[k]];
      return;
    }
    for (Size k = begin; k < end; ++k) {
      const Size i = order != nullptr ? (*order)[k] : k;
      for (int v = 0; v < width; ++v) to[k * width + v] = v < count ? scalars<T>(x[v])[i] : T{};
    }
  });
}

template <class T>
void scatter(Size n, const Permutation* order, const T* from, int width, double* const* y,
             int count) {
  overRows<T>(n, width, [&](Size begin, Size end) {
    if (width == 1 && order != nullptr) {
      for (Size k = begin; k < end; ++k) scalars<T>(y[0])[(*order)[k]] = from[k];
      return;
    }
    for (Size k = begin; k < end; ++k) {
      const Size i = order != nullptr ? (*order)[k] : k;
      for (int v = 0; v < count; ++v) scalars<T>(y[v])[i] = from[k * width + v];
    }
  });
}

/// y = op(diag(scale))·x.
template <class T>
void scaleRows(Operation op, Size n, const Substitution<T>& job) {
  overRows<T>(n, job.vectors, [&](Size begin, Size end) {
    withFlag(isComplex<T> && op == Operation::adjoint, [&](auto conjugate) {
      withSimd([&](auto lanes) SKEWSOLVE_KERNEL {
        using P = Pack<decltype(lanes)::value>;
        constexpr bool flip = decltype(conjugate)::value;
        constexpr Size step = P::template holds<T>;
        const auto [x, y, scale, vectors] = job;
        Size i = begin;
        for (; vectors == 1 && i + step <= end; i += step) {
          times<T, flip>(P::load(scale + i), P::load(x + i)).store(y + i);
        }
        for (; i < end; ++i) {
          for (Size k = i * vectors; k < (i + 1) * vectors; ++k) {
            y[k] = conjIf<flip>(scale[i]) * x[k];
          }
        }
      });
    });
  });
}

}  // namespace

template <class T>
SolveChain<T>::SolveChain(Index n, Wing<T> entry, std::shared_ptr<const BlockDiagonal<T>> middle,
                          Wing<T> exit)
    : LinearMap(n, n, fieldOf<T>),
      entry_(std::move(entry)),
      middle_(std::move(middle)),
      exit_(std::move(exit)) {}

template <class T>
void SolveChain<T>::applyMany(Operation op, const double* const* x, double* const* y,
                              Index count) const {
  // Without a triangle there is no pass over a factor to share.
  const int most = entry_.triangle || exit_.triangle ? mostVectors<T> : 1;
  for (Index done = 0; done < count; done += most) {
    applyGroup(op, x + done, y + done, std::min(most, count - done));
  }
}

template <class T>
void SolveChain<T>::applyGroup(Operation op, const double* const* x, double* const* y,
                               int count) const {
  const Wing<T> first = op == Operation::plain ? entry_ : exit_.adjoint();
  const Wing<T> last = op == Operation::plain ? exit_ : entry_.adjoint();
  int width = 1;
  while (width < count) width *= 2;
  const Size n = rows();
  const bool gathers = width > 1 || first.order;
  const bool scatters = width > 1 || last.order;

  Scratch<T> buffer(scatters ? n * width : 0);
  T* work = scatters ? buffer.data() : scalars<T>(y[0]);
  if (gathers) gather(n, first.order.get(), x, count, work, width);
  solve(op, first, last, {gathers ? work : scalars<T>(x[0]), work, nullptr, width});
  if (scatters) scatter(n, last.order.get(), work, width, y, count);
}

/// Each stage reads job.x and writes job.y, after which the rest work in place.
template <class T>
void SolveChain<T>::solve(Operation op, const Wing<T>& first, const Wing<T>& last,
                          Substitution<T> job) const {
  const Size n = rows();
  if (first.triangle) {
    first.sweep().solve(job);
    job.x = job.y;
  }
  if (!middle_->pairs.empty()) {
    if (job.x != job.y) std::copy_n(job.x, n * job.vectors, job.y);
    middle_->applyPairs(op, job.y, job.vectors);
    job.x = job.y;
  }
  if (static_cast<Size>(middle_->single.size()) > 2 * static_cast<Size>(middle_->pairs.size())) {
    job.scale = middle_->single.data();
    // The last sweep scales as it goes, but it does not conjugate.
    if (!last.triangle || (isComplex<T> && op == Operation::adjoint)) {
      scaleRows(op, n, job);
      job = {job.y, job.y, nullptr, job.vectors};
    }
  }
  if (last.triangle) {
    last.sweep().solve(job);
  } else if (job.x != job.y) {
    std::copy_n(job.x, n * job.vectors, job.y);
  }
}

template <class T>
Size SolveChain<T>::bytes() const {
  Size total = middle_->bytes();
  if (entry_.order) total += bytesOf(*entry_.order);
  if (exit_.order && exit_.order != entry_.order) total += bytesOf(*exit_.order);
  if (entry_.triangle) total += entry_.triangle->bytes();
  if (exit_.triangle && exit_.triangle != entry_.triangle) total += exit_.triangle->bytes();
  return total;
}

template class SolveChain<double>;
template class SolveChain<Complex>;

}  // namespace skewsolve::incomplete
