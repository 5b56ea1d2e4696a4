// The channel estimate of the thesis's receivers, which take the taps as fixed over a subblock.
#pragma once

#include "turborx/links/ftn/tap_smoother.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The thesis's N: the samples that a subblock reaches. Its block is padded with zeros beyond them.
inline int span_of(const FtnLayout& layout) {
  return layout.subblock + layout.taps - 1 + 2 * kPulseReach;
}

inline BlockGeometry subblock_geometry(const FtnLayout& layout) {
  const auto size = std::bit_ceil(0U + span_of(layout));
  return {layout.subblock, static_cast<int>(size), -kPulseReach,
          divide_up(layout.length, layout.subblock)};
}

template <class T>
struct SubblockChannel {
  SubblockChannel(const FtnLayout& layout, const BlockGeometry& geometry)
      : taps(geometry.columns, layout.taps), errors(round_up(geometry.columns, kLanesOf<T>)) {}

  TapTable<T> taps;
  std::vector<T> errors;  ///< each subblock's variance, summed over its taps
  T noise_var = 0;
};

template <class T>
class SubblockEstimator {
 public:
  using F = Floating<T>;
  using V = Lanes<T>;

  /// (4.9): a neighbour's variance times these is its interference in a bin of mean colour.
  struct Overlaps {
    V previous;
    V next;
  };

  SubblockEstimator(const FtnLayout& layout, const BlockGeometry& geometry, bool refined)
      : layout_(layout),
        geometry_(geometry),
        bins_(refined ? static_cast<int>(std::bit_ceil(std::max(0U + layout.taps, 2U)))
                      : geometry.size),
        blocks_(arithmetic_, layout, geometry),
        refinement_(geometry.size, bins_),
        smoother_(layout, geometry.columns, bins_),
        response_({}, geometry.size),
        symbols_(response_),
        unfolded_(geometry.size),
        evidence_(divide_up(geometry.columns, F::kLanes), ResponseEvidence<T>(bins_)) {
    tabulate_spectra();
  }

  /// The shape of the neighbours' interference over the bins, of mean 1.
  [[nodiscard]] T colour(int k) const {
    return static_cast<T>(0.1 + 0.9 * pulse_[k] * pulse_[k] / pulse_energy_);
  }

  /// What the equaliser needs of a batch of subblocks: `use(bin, gain, noise variance)`.
  template <class Use>
  Overlaps describe(const SubblockChannel<T>& channel, int batch, const Use& use) {
    channel.taps.respond(blocks_, geometry_.start, batch, response_);
    const V unknown = unknown_power(channel, batch);
    V energy{};
    for (int k = 0; k < geometry_.size; ++k) {
      const auto gain = response_[k] * splat(pulse_[k]);
      use(k, gain, noise(channel, k) + unknown * pulse_[k] * pulse_[k]);
      energy += norm(gain);
    }
    const auto span = static_cast<T>(span_of(layout_));
    const V reach = mean_delay(channel, batch) + kPulseReach;
    const V density = energy / (static_cast<T>(geometry_.size) * span);
    return {density * reach, density * (span - static_cast<T>(geometry_.hop) - reach)};
  }

  /// Takes a batch's spectra, `cleaned(bin)`, with the neighbours cancelled down to `interference`;
  /// and its symbols, `mean(offset)`, whose `variance` is averaged over the span.
  template <class Cleaned, class Mean>
  void observe(const SubblockChannel<T>& channel, int batch, const Cleaned& cleaned, V interference,
               const Mean& mean, V variance) {
    channel.taps.respond(blocks_, geometry_.start, batch, response_);
    blocks_.analyse(0, geometry_.hop, mean, symbols_);
    const V error = load(&channel.errors[batch * F::kLanes]);
    const V spill = (error * (1 - occupancy()) + drift_) * static_cast<T>(layout_.symbol_power);
    auto& evidence = bins_ == geometry_.size ? evidence_[batch] : unfolded_;
    for (int k = 0; k < geometry_.size; ++k) {
      const V unknown = variance * (norm(response_[k]) + error) + spill;
      const V precision =
          1 / (noise(channel, k) + interference * colour(k) + unknown * pulse_[k] * pulse_[k]);
      const auto probe = symbols_[k] * splat(pulse_[k]);
      evidence.precision.keep(k, norm(probe) * precision);
      evidence.weighted_mean.keep(k, times_conj(cleaned(k), probe) * precision);
    }
    if (bins_ != geometry_.size) refinement_.fold(unfolded_, evidence_[batch]);
  }

  /// Once every batch has been observed.
  void estimate(SubblockChannel<T>& channel) {
    smoother_.smooth(evidence_, channel.taps, channel.errors);
  }

 private:
  void tabulate_spectra() {
    const int size = geometry_.size;
    for (const double bin : layout_.noise_colour(size))
      noise_colour_.push_back(static_cast<T>(bin));
    for (const double bin : layout_.pulse.spectrum(size, kPulseReach, [](int) { return 1.0; })) {
      pulse_.push_back(static_cast<T>(bin));
      pulse_energy_ += bin * bin / size;
    }
    double tails = 0;
    for (int n = kPulseReach + 1; n < size; ++n) tails += 2 * layout_.pulse(n) * layout_.pulse(n);
    least_noise_ = static_cast<T>(std::max(kLeastNoise, tails * kChannelPower));
    drift_ = static_cast<T>(layout_.drift() * kChannelPower) * occupancy();
  }

  [[nodiscard]] T occupancy() const {
    return static_cast<T>(geometry_.hop) / static_cast<T>(span_of(layout_));
  }

  [[nodiscard]] T noise(const SubblockChannel<T>& channel, int k) const {
    return std::max(channel.noise_var * noise_colour_[k], least_noise_);
  }

  /// (4.48): every symbol in the block comes through the part of the channel that is not known.
  [[nodiscard]] V unknown_power(const SubblockChannel<T>& channel, int batch) const {
    return (load(&channel.errors[batch * F::kLanes]) + drift_) *
           static_cast<T>(layout_.symbol_power);
  }

  [[nodiscard]] V mean_delay(const SubblockChannel<T>& channel, int batch) const {
    V moment{};
    auto energy = splat<T>(1e-20);
    for (int tap = 0; tap < layout_.taps; ++tap) {
      const V power = norm(channel.taps.in_lanes(batch, tap));
      moment += power * static_cast<T>(tap);
      energy += power;
    }
    return moment / energy;
  }

  const FtnLayout& layout_;
  BlockGeometry geometry_;
  int bins_;
  F arithmetic_;
  Blocks<F> blocks_;
  Refinement<T> refinement_;
  TapSmoother<T> smoother_;
  std::vector<T> pulse_;
  std::vector<T> noise_colour_;
  double pulse_energy_ = 0;
  T least_noise_ = 0;
  T drift_ = 0;  ///< the power of the taps' change within a subblock, averaged over the span
  ComplexArray<F> response_;
  ComplexArray<F> symbols_;
  ResponseEvidence<T> unfolded_;
  std::vector<ResponseEvidence<T>> evidence_;
};

}  // namespace turborx::inline TURBORX_TARGET
