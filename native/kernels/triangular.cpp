#include "kernels/triangular.hpp"

#include "kernels/triangular_layout.hpp"
#include "parallel/thread_pool.hpp"
#include "sparse/algebra.hpp"

namespace skewsolve {
namespace {

/// Rows in very different units give entries beyond single precision, and even the tiny ones count.
template <class T>
bool fitsSingle(const Csr<T>& a) {
  Size outside = 0;
  for (const T entry : a.value) {
    const double size = magnitude(entry);
    outside += size > std::numeric_limits<float>::max() ? 1 : 0;
    outside += size < std::numeric_limits<float>::min() && size > 0 ? 1 : 0;
  }
  return outside == 0;
}

}  // namespace

template <class T>
Sweep<T>::Sweep(const Csr<T>& strict, Side side, bool single)
    : side_(side), single_(single && fitsSingle(strict)), schedule_(strict, side) {
  const substitution::Source<T> source{strict, side, schedule_, single_};
  layout_ = substitution::repeatsRows(strict) ? layOutRuns(source) : layOutSlices(source);
}

template <class T>
Sweep<T>::~Sweep() = default;

template <class T>
void Sweep<T>::solve(const Substitution<T>& job) const {
  const int threads = schedule_.usefulThreads();
  if (threads < 2) return layout_->solve(job, 0, schedule_.blocks());
  schedule_.run(threads,
                [&](Index block, int /*worker*/) { layout_->solve(job, block, block + 1); });
}

template <class T>
Csr<T> Sweep<T>::strictPart() const {
  return layout_->strictPart();
}

template <class T>
Size Sweep<T>::bytes() const {
  return layout_->bytes() + schedule_.bytes();
}

template <class T>
Triangle<T>::Triangle(const Csr<T>& strict, Side side, bool single, bool withAdjoint) {
  const int parts = withAdjoint ? std::min(2, partsFor(4 * Size{strict.entries()})) : 1;
  parallelFor(parts, [&](int part) {
    if (part == 0 && withAdjoint) layOutAdjoint(strict, side, single);
    if (part == parts - 1) plain_ = std::make_unique<const Sweep<T>>(strict, side, single);
  });
}

template <class T>
void Triangle<T>::layOutAdjoint(const Csr<T>& strict, Side side, bool single) const {
  const Side opposite = side == Side::lower ? Side::upper : Side::lower;
  adjoint_ = std::make_unique<const Sweep<T>>(transpose(strict, true), opposite, single);
  hasAdjoint_ = true;
}

template <class T>
const Sweep<T>& Triangle<T>::sweep(Operation op) const {
  if (op == Operation::plain) return *plain_;
  if (!hasAdjoint_) {
    const std::lock_guard<std::mutex> lock(building_);
    if (!hasAdjoint_) layOutAdjoint(plain_->strictPart(), plain_->side(), plain_->isSingle());
  }
  return *adjoint_;
}

template <class T>
Size Triangle<T>::bytes() const {
  return plain_->bytes() + (hasAdjoint_ ? adjoint_->bytes() : 0);
}

template class Sweep<double>;
template class Sweep<Complex>;
template class Triangle<double>;
template class Triangle<Complex>;

}  // namespace skewsolve
