// A frame's sizes and pilots, and the way between a block's samples and its tones.
#pragma once

#include "turborx/kernels/alphabet.hpp"
#include "turborx/links/underwater/link.hpp"
#include "turborx/num/random.hpp"
#include "turborx/num/require.hpp"
#include "turborx/num/series_fft.hpp"

namespace turborx::inline TURBORX_TARGET {

struct UnderwaterLayout {
  UnderwaterLayout(UnderwaterOptions given, int code_bits)
      : options(std::move(given)),
        plan(options),
        alphabet({constellation(options.order)}, {{0}}, false),
        data_tones(static_cast<int>(plan.data.size())),
        blocks(divide_up(code_bits, data_tones * alphabet.bits())),
        block_samples(plan.size + plan.prefix),
        amplitude(std::sqrt(1.0 * plan.size / (plan.size - options.nulls))),
        pilot_symbols(plan.size) {
    require_between(1LL * blocks * block_samples, 1, FrameShape::kMaxSamples, "a frame's samples");
    check_channel();
    shape = {.symbols = blocks * data_tones,
             .bits_per_symbol = alphabet.bits(),
             .samples = blocks * block_samples,
             .csi = blocks * plan.size,
             .phases = blocks * block_samples,
             .figures = blocks * UnderwaterOptions::kFigures};
    std::vector<std::uint32_t> random(round_up(options.pilots, RandomStream::kBlock));
    RandomStream(0, Purpose::pilots, 0).uniform(random);
    for (int i = 0; i < options.pilots; ++i) {
      pilot_symbols.set(plan.pilots[i], unit_phasor((random[i] % 4 + 0.5) / 4));
    }
  }

  /// Of sample n after the prefix: turns for each tone spacing of offset. It is zero mid-block.
  [[nodiscard]] double time_of(int n) const { return (n - (plan.size - 1) / 2.0) / plan.size; }

  UnderwaterOptions options;
  TonePlan plan;
  Alphabet alphabet;
  int data_tones;
  int blocks;  ///< in a frame
  int block_samples;
  double amplitude;              ///< of a tone, so that the samples have unit power
  Series<double> pilot_symbols;  ///< by tone, and zero off the pilots
  FrameShape shape;

 private:
  void check_channel() const {
    require_between(options.paths, 1, UnderwaterOptions::kMaxPaths, "paths");
    require(options.path_gap_ms > 0 && options.path_gap_ms <= 1e6,
            "path_gap_ms must be above 0 and at most 1e6");
    require(options.decay_ms > 0, "decay_ms must be above 0");
    const double cfo = options.cfo.value_or(0);
    require(cfo >= 0 && cfo <= 1, "cfo must be between 0 and 1 tone spacings");
    require(options.responses.size() % plan.size == 0, "a response needs a value for each tone");
  }
};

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
