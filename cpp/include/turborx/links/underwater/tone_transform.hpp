// The way between a block's samples and its tones.
#pragma once

#include "turborx/links/underwater/layout.hpp"
#include "turborx/num/series_fft.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Works in place.
template <class T>
class ToneTransform {
 public:
  explicit ToneTransform(const UnderwaterLayout& layout)
      : layout_(layout), fft_(layout.plan.size), times_(fft_.size()) {
    for (int n = 0; n < fft_.size(); ++n) times_[n] = static_cast<T>(layout.time_of(n));
  }

  [[nodiscard]] const Reals<T>& times() const { return times_; }

  /// The samples after the prefix.
  void read(const Sample* block, double gain, Series<T>& out) const {
    for (int n = 0; n < fft_.size(); ++n) {
      const Sample x = block[layout_.plan.prefix + n];
      out.set(n, {x.real() * gain, x.imag() * gain});
    }
  }

  /// With a prefix.
  void write(const Series<T>& samples, Sample* block) const {
    const int size = fft_.size();
    for (int i = 0; i < layout_.block_samples; ++i) {
      const int n = (i - layout_.plan.prefix) & (size - 1);
      block[i] = {static_cast<float>(samples.re[n]), static_cast<float>(samples.im[n])};
    }
  }

  /// Takes an offset of so many tone spacings out of `samples`.
  void derotate(const Series<T>& samples, double offset, Series<T>& out) const {
    const auto rate = everywhere<T>(-offset);
    for_each_vector<T>(fft_.size(), [&](int n) {
      out.set_lanes(n, samples.lanes(n) * phasor_of_turns(rate * times_.lanes(n)));
    });
  }

  void to_tones(Series<T>& data) {
    fft_.forward(data);
    swap_halves(data);
  }

  void to_samples(Series<T>& data) {
    swap_halves(data);
    fft_.inverse(data);
  }

  [[nodiscard]] double null_energy(const Series<T>& tones) const {
    double energy = 0;
    for (const int tone : layout_.plan.nulls) energy += norm(tones[tone]);
    return energy;
  }

 private:
  static void swap_halves(Series<T>& data) {
    for (Reals<T>* const part : {&data.re, &data.im}) {
      const auto middle = part->begin() + part->padded() / 2;
      std::swap_ranges(part->begin(), middle, middle);
    }
  }

  const UnderwaterLayout& layout_;
  SeriesFft<T> fft_;
  Reals<T> times_;
};

}  // namespace turborx::inline TURBORX_TARGET
