// Between a frame and the spectra of its overlapping blocks.
#pragma once

#include "turborx/links/ftn/layout.hpp"
#include "turborx/links/ftn/strips.hpp"
#include "turborx/num/fft.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Rebuilds the received samples block by block, and finds what is left over.
///
/// A spectrum here is the inverse DFT, since that is how the `gamp` kernel goes from x to z.
template <class A>
class Blocks {
 public:
  Blocks(A& arithmetic, const FtnLayout& layout, const BlockGeometry& geometry)
      : geometry_(geometry),
        samples_(layout.shape.samples),
        fft_(arithmetic, geometry.size),
        rebuilt_(arithmetic.signal("link.sample"), geometry),
        time_(arithmetic.signal("link.sample"), geometry.size),
        spectrum_(time_) {}

  /// The spectrum of `value(offset)` for offsets from `first` up to `end`, and zeros elsewhere.
  template <class Source>
  void analyse(int first, int end, const Source& value, ComplexArray<A>& spectrum) {
    time_.clear();
    for (int offset = first; offset < end; ++offset)
      time_.set(offset - geometry_.start, value(offset));
    fft_.inverse(time_, spectrum);
  }

  /// Element i is at offset start + i. The result lasts until the next call of any method.
  const ComplexArray<A>& synthesise(const ComplexArray<A>& spectrum) {
    fft_.forward(spectrum, time_);
    return time_;
  }

  void begin_rebuilding() { rebuilt_.clear(); }

  /// Adds a batch of blocks' symbols, through their channel.
  void rebuild(const ComplexArray<A>& gains, const ComplexArray<A>& symbols, int batch) {
    for (int k = 0; k < geometry_.size; ++k) spectrum_.set(k, gains[k] * symbols[k]);
    synthesise(spectrum_);
    for (int i = geometry_.size - 1; i >= 0; --i)
      rebuilt_.add(geometry_.start + i, batch, time_[i]);
  }

  /// The received samples less the rebuilt ones, at any offset. It is zero where none was received.
  [[nodiscard]] auto error(const ComplexStrips<A>& received, int batch) const {
    const auto first =
        counting<A>(batch * A::kLanes * geometry_.hop + FtnOptions::kGuard, geometry_.hop);
    return [this, &received, batch, first](int offset) TURBORX_INLINE_LAMBDA {
      const auto sample = first + static_cast<A::Word>(offset);
      const auto seen = (sample >= 0) & (sample < static_cast<A::Word>(samples_));
      const auto rebuilt = rebuilt_.total(offset, batch);
      return time_.signal()(received.at(offset, batch) - select(seen, rebuilt, ComplexValue<A>{}));
    };
  }

  void error_spectrum(const ComplexStrips<A>& received, int batch, ComplexArray<A>& spectrum) {
    analyse(geometry_.start, geometry_.start + geometry_.size, error(received, batch), spectrum);
  }

 private:
  BlockGeometry geometry_;
  int samples_;
  Fft<A> fft_;
  ComplexStrips<A> rebuilt_;
  ComplexArray<A> time_;
  ComplexArray<A> spectrum_;
};

}  // namespace turborx::inline TURBORX_TARGET
