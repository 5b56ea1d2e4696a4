// Multiplies by the whole interference matrix, with a symbol in each lane.
#pragma once

#include "turborx/links/sefdm/layout.hpp"
#include "turborx/num/fft.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The matrix is Toeplitz, so it is a corner of a circulant one of twice the size.
template <class A>
class Interference {
 public:
  Interference(A& arithmetic, const SefdmLayout& layout)
      : subcarriers_(layout.subcarriers),
        padded_(arithmetic.signal("link.sample"),
                static_cast<int>(std::bit_ceil(2U * subcarriers_ - 1))),
        spectrum_(padded_),
        eigenvalues_(arithmetic.signal("link.sample"), padded_.size()),
        fft_(arithmetic, padded_.size()) {
    const auto values =
        Pulse{layout.alpha, 0}.spectrum(padded_.size(), subcarriers_ - 1, [](int) { return 1.0; });
    for (int i = 0; i < padded_.size(); ++i) {
      eigenvalues_.keep(i, eigenvalues_.signal().constant(values[i]));
    }
  }

  /// The first elements of the result are the product. It lasts until the next call.
  const ComplexArray<A>& operator()(const ComplexArray<A>& x) {
    padded_.clear();
    for (int k = 0; k < subcarriers_; ++k) padded_.keep(k, x[k]);
    fft_.forward(padded_, spectrum_);
    for (int i = 0; i < spectrum_.size(); ++i) spectrum_.set(i, spectrum_[i] * eigenvalues_[i]);
    fft_.inverse(spectrum_, padded_);
    return padded_;
  }

 private:
  int subcarriers_;
  ComplexArray<A> padded_;
  ComplexArray<A> spectrum_;
  Array<A> eigenvalues_;
  Fft<A> fft_;
};

}  // namespace turborx::inline TURBORX_TARGET
