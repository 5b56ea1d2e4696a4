// The phase by which the oscillators turn each sample.
#pragma once

#include "turborx/links/ofdm_im/layout.hpp"
#include "turborx/num/random.hpp"
#include "turborx/num/series_fft.hpp"

namespace turborx::inline TURBORX_TARGET {

/// A uniform start, a frequency offset, and either a random walk or noise of a given spectrum.
class Oscillator {
 public:
  explicit Oscillator(const OfdmImLayout& layout)
      : layout_(layout),
        bins_(static_cast<int>(layout.phase_spectrum.size())),
        noise_(bins_),
        turns_(round_up(layout.shape.samples + kLanesOf<float>, RandomStream::kBlock)) {
    if (bins_ > 0) fft_.emplace(bins_);
  }

  /// Reports the phases after the prefixes, in radians.
  void draw(const ChannelDraw& draw, float* radians) {
    std::array<std::uint32_t, RandomStream::kBlock> start{};
    RandomStream(draw.seed, Purpose::phase_start, draw.frame).uniform(start);
    const double unit = draw_steps(draw);
    const double slope = layout_.cfo / layout_.subcarriers;
    double walk = start[0] * 0x1p-32;
    for (int symbol = 0; symbol < layout_.shape.symbols; ++symbol) {
      float* const turns = &turns_[symbol * layout_.period()];
      walk -= std::floor(walk + 0.5);
      for (int n = 0; n < layout_.period(); ++n) {
        walk += unit * turns[n] + slope;
        turns[n] = static_cast<float>(walk);
      }
      const float origin = layout_.phase_restarts ? turns[layout_.prefix] : 0;
      for (int n = 0; n < layout_.period(); ++n) turns[n] -= origin;
      for (int n = 0; n < layout_.subcarriers; ++n) {
        *radians++ = turns[layout_.prefix + n] * (2 * std::numbers::pi_v<float>);
      }
    }
  }

  /// exp(j phase) of the samples from n on.
  [[nodiscard]] TURBORX_INLINE Complex<Lanes<float>> phasors(int n) const {
    return phasor_of_turns(load(&turns_[n]));
  }

 private:
  /// Leaves each sample's step in turns_, and returns how many turns a step of 1 is.
  double draw_steps(const ChannelDraw& draw) {
    if (!fft_) {
      if (layout_.phase_noise_deg > 0) {
        RandomStream(draw.seed, Purpose::phase_steps, draw.frame).normal(turns_);
      }
      return layout_.phase_noise_deg / 360;
    }
    RandomStream(draw.seed, Purpose::phase_steps, draw.frame).normal(noise_.re);
    for (int k = 0; k < bins_; ++k) noise_.re[k] *= layout_.phase_spectrum[k];
    std::ranges::fill(noise_.im, 0);
    fft_->forward(noise_);
    // The sum of the two parts is the Hartley transform, which is stationary for an even spectrum.
    float previous = 0;
    for (int n = 0; n < layout_.shape.samples; ++n) {
      const float phase = noise_.re[n] + noise_.im[n];
      turns_[n] = phase - std::exchange(previous, phase);
    }
    return std::sqrt(bins_) / (2 * std::numbers::pi);
  }

  const OfdmImLayout& layout_;
  int bins_;
  std::optional<SeriesFft<float>> fft_;
  Series<float> noise_;
  std::vector<float> turns_;
};

}  // namespace turborx::inline TURBORX_TARGET
