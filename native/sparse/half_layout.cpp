#include "sparse/half_storage.hpp"
#include "sparse/layouts.hpp"

namespace skewsolve {
namespace {

template <class T>
class HalfLayout final : public HalfStorage<T> {
 public:
  HalfLayout(const Csr<T>& a, const Symmetries& symmetries, const Nodes& nodes)
      : HalfStorage<T>(a, symmetries, nodes),
        lower_(a, PackedRows<T>::Part::strictlyLower, nodes) {}

  LayoutKind layout() const override { return LayoutKind::halfRows; }
  Size bytes() const override {
    return lower_.bytes() + bytesOf(this->diagonal_, this->nodes_.start);
  }

  Csr<T> lowerRows() const override { return lower_.unpack(); }

  void run(const EntryPass& pass) const override {
    this->runFrom(pass, [&](const auto& visit) {
      for (Index window = 0; window < lower_.windows(); ++window) lower_.forEachIn(window, visit);
    });
  }

  /// A window starts its own rows of y, and then adds to those and to earlier ones only, so y needs
  /// no pass to clear it. The windows that reach above their part's first row add to its spill.
  Sums multiply(const Product& product) const override {
    const int parts = partsForProduct<T>(2 * Size{lower_.entries()}, this->rows());
    Spills<T> spills(parts, [&](int part) { return spillRange(part, parts); });
    parallelFor(parts, [&](int part) {
      const Index first = lower_.firstWindowOf(part, parts);
      const Index last = lower_.firstWindowOf(part + 1, parts);
      T* spill = spills.open(part);
      for (Index window = first; window < last; ++window) {
        const Index top = lower_.top(window);
        const Index left = lower_.left(window);
        this->startWithDiagonal(product, top, lower_.top(window + 1));
        const bool isSpilled = left < lower_.top(first);
        T* y = isSpilled ? spill : scalars<T>(product.y);
        const Index origin = isSpilled ? spills.range(part).begin : 0;
        const T* x = scalars<T>(product.x);
        const WindowProduct<T> terms{x + top,
                                     x + left,
                                     y + (top - origin),
                                     y + (left - origin),
                                     this->lowerFactor(product),
                                     this->upperFactor(product)};
        this->withConjugations(product.op, [&](auto lower, auto upper) {
          addWindowProduct<useOf(lower), useOf(upper)>(lower_, window, terms);
        });
      }
    });
    return spills.finish(product, this->rows());
  }

 private:
  static constexpr Use useOf(bool conjugate) { return conjugate ? Use::conjugated : Use::plain; }

  typename Spills<T>::Range spillRange(int part, int parts) const {
    const Index first = lower_.firstWindowOf(part, parts);
    const Index last = part > 0 ? lower_.firstWindowOf(part + 1, parts) : first;
    typename Spills<T>::Range range{lower_.top(first), lower_.top(first)};
    for (Index window = first; window < last; ++window) {
      if (lower_.left(window) >= lower_.top(first)) continue;
      range = {std::min(range.begin, lower_.left(window)), lower_.top(window + 1)};
    }
    return range;
  }

  PackedRows<T> lower_;
};

}  // namespace

template <class T>
std::shared_ptr<Matrix> makeHalfLayout(const Csr<T>& a, const Symmetries& symmetries,
                                       const Nodes& nodes) {
  return std::make_shared<HalfLayout<T>>(a, symmetries, nodes);
}

template std::shared_ptr<Matrix> makeHalfLayout(const Csr<double>&, const Symmetries&,
                                                const Nodes&);
template std::shared_ptr<Matrix> makeHalfLayout(const Csr<Complex>&, const Symmetries&,
                                                const Nodes&);

}  // namespace skewsolve
