// Equation (4.2) of Shi's thesis, with the whole pulse and noise of its exact colour.
#pragma once

#include "turborx/links/ftn/jakes.hpp"
#include "turborx/links/ftn/layout.hpp"
#include "turborx/num/fft.hpp"
#include "turborx/num/random.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Filters the symbols by the pulse, and white noise by the root of its spectrum. Both go through
/// one transform, in a lane each, which is twice the frame's length so that nothing wraps round.
class PulseFilter {
 public:
  explicit PulseFilter(const FtnLayout& layout)
      : samples_(layout.shape.samples),
        size_(static_cast<int>(std::bit_ceil(std::max(2U * (samples_ + layout.taps), 4096U)))),
        fft_(arithmetic_, size_),
        time_({}, size_),
        spectrum_({}, size_),
        filter_(size_),
        normal_(2 * size_) {
    for (int n = 1 - size_ / 2; n < size_ / 2; ++n) {
      time_.keep(n & (size_ - 1), {splat(static_cast<float>(layout.pulse(n))), Lanes<float>{}});
    }
    fft_.forward(time_, spectrum_);
    const auto folded = layout.pulse.spectrum(size_);
    for (int k = 0; k < size_; ++k) {
      filter_[k] = {spectrum_[k].re[0] * std::sqrt(static_cast<float>(size_)),
                    static_cast<float>(std::sqrt(folded[k] / 2))};
    }
  }

  void run(const Sample* symbols, const ChannelDraw& draw) {
    time_.clear();
    for (int n = 0; n < samples_; ++n) {
      time_.keep(n, {splat(symbols[n].real()), splat(symbols[n].imag())});
    }
    fft_.forward(time_, spectrum_);
    RandomStream(draw.seed, Purpose::noise, draw.frame).normal(normal_);
    for (int k = 0; k < size_; ++k) {
      auto bin = spectrum_[k] * splat(filter_[k][0]);
      bin.re[1] = normal_[2 * k] * filter_[k][1];
      bin.im[1] = normal_[2 * k + 1] * filter_[k][1];
      spectrum_.keep(k, bin);
    }
    fft_.inverse(spectrum_, time_);
  }

  /// n may be as early as the longest echo reaches back.
  [[nodiscard]] Sample signal(int n) const { return lane(n & (size_ - 1), 0); }
  /// Of unit variance.
  [[nodiscard]] Sample noise(int n) const { return lane(n, 1); }

 private:
  [[nodiscard]] Sample lane(int n, int which) const {
    return {time_[n].re[which], time_[n].im[which]};
  }

  Floating<float> arithmetic_;
  int samples_;
  int size_;
  Fft<Floating<float>> fft_;
  ComplexArray<Floating<float>> time_;
  ComplexArray<Floating<float>> spectrum_;
  std::vector<std::array<float, 2>> filter_;  ///< for the signal, and for the noise
  std::vector<float> normal_;
};

class FtnChannel {
 public:
  explicit FtnChannel(const FtnLayout& layout)
      : layout_(layout),
        filter_(layout),
        lines_(doppler_lines(layout.sample_doppler, layout.csi_rows() * layout.csi_spacing())),
        weights_(round_up(2 * layout.taps * static_cast<int>(lines_.size()), RandomStream::kBlock)),
        re_(layout.taps + layout.shape.samples + kLanes),
        im_(re_.size()) {}

  void propagate(const Sample* samples, const ChannelDraw& draw, const ChannelOutput& out) {
    layout_.fading ? draw_taps(draw, out.csi) : fix_taps(out.csi);
    filter_.run(samples, draw);
    const int count = layout_.shape.samples;
    for (int n = 1 - layout_.taps; n < count; ++n) {
      re_[layout_.taps + n] = filter_.signal(n).real();
      im_[layout_.taps + n] = filter_.signal(n).imag();
    }
    const auto deviation = static_cast<float>(std::sqrt(draw.noise_var));
    const int spacing = layout_.csi_spacing();
    const int step = std::min(kLanes, spacing);
    for (int first = 0; first < count; first += step) {
      const auto faded = fade(out.csi + first / spacing * layout_.taps, first);
      for (int lane = 0; lane < std::min(step, count - first); ++lane) {
        out.samples[first + lane] =
            Sample{faded.re[lane], faded.im[lane]} + deviation * filter_.noise(first + lane);
      }
    }
  }

 private:
  static constexpr int kLanes = kLanesOf<float>;

  void fix_taps(Sample* csi) const {
    for (int i = 0; i < layout_.shape.csi; ++i) {
      csi[i] = static_cast<float>(std::sqrt(layout_.profile[i % layout_.taps]));
    }
  }

  void draw_taps(const ChannelDraw& draw, Sample* csi) {
    RandomStream(draw.seed, Purpose::fading, draw.frame).normal(weights_);
    const int taps = layout_.taps;
    std::fill_n(csi, layout_.shape.csi, 0);
    for (int row = 0; row < layout_.csi_rows(); ++row, csi += taps) {
      const float* weight = weights_.data();
      for (const double line : lines_) {
        const auto [cosine, sine] = unit_phasor(line * layout_.csi_position(row));
        const Complex turn{static_cast<float>(cosine), static_cast<float>(sine)};
        for (int tap = 0; tap < taps; ++tap, weight += 2) {
          const auto turned = Complex{weight[0], weight[1]} * turn;
          csi[tap] += Sample{turned.re, turned.im};
        }
      }
      for (int tap = 0; tap < taps; ++tap) {
        const double share = layout_.profile[tap] / static_cast<double>(2 * lines_.size());
        csi[tap] *= static_cast<float>(std::sqrt(share));
      }
    }
  }

  /// The samples from `first` on, which lie between the second and third of four rows of taps.
  [[nodiscard]] Complex<Lanes<float>> fade(const Sample* rows, int first) const {
    const int spacing = layout_.csi_spacing();
    Lanes<float> offset{};
    for (int lane = 0; lane < kLanes; ++lane)
      offset[lane] = static_cast<float>(first % spacing + lane);
    const auto weights = cubic_weights(offset / static_cast<float>(spacing));
    Complex<Lanes<float>> sum{};
    for (int tap = 0; tap < layout_.taps; ++tap) {
      Complex<Lanes<float>> gain{};
      for (int row = 0; row < 4; ++row) {
        const Sample value = rows[row * layout_.taps + tap];
        gain = gain + Complex{splat(value.real()), splat(value.imag())} * weights[row];
      }
      const int from = layout_.taps + first - tap;
      sum = sum + gain * Complex{load(&re_[from]), load(&im_[from])};
    }
    return sum;
  }

  const FtnLayout& layout_;
  PulseFilter filter_;
  std::vector<double> lines_;
  std::vector<float> weights_;
  std::vector<float> re_;  ///< the filtered symbols, from `taps` samples before the frame
  std::vector<float> im_;
};

}  // namespace turborx::inline TURBORX_TARGET
