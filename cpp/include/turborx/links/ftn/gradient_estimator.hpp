// The channel estimate of `ep`: taps in the Jakes eigenbasis, moved one gradient step in each pass.
#pragma once

#include "turborx/links/ftn/front_end.hpp"
#include "turborx/links/ftn/jakes.hpp"
#include "turborx/links/ftn/windows.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class T>
class GradientEstimator {
 public:
  using F = Floating<T>;
  using V = Lanes<T>;

  GradientEstimator(const FtnLayout& layout, const BlockGeometry& geometry, bool known)
      : received({}, geometry),
        expected({}, geometry),
        variance({}, geometry.of_scalars()),
        layout_(layout),
        geometry_(geometry),
        blocks_(arithmetic_, layout, geometry),
        per_window_(geometry.columns, layout.taps),
        spectrum_({}, geometry.size),
        periodogram_(spectrum_),
        batches_(divide_up(geometry.columns, F::kLanes),
                 Batch{spectrum_, spectrum_, {{}, geometry.size}}) {
    for (const double bin : layout.pulse.spectrum(geometry.size))
      pulse_.push_back(static_cast<T>(bin));
    if (!known) modes_ = JakesBasis(layout.sample_doppler, geometry.hop, geometry.columns).modes;
    for (const auto& mode : modes_) {
      for (const double power : layout.profile) {
        prior_precisions_.insert(prior_precisions_.end(), 2,
                                 static_cast<T>(1 / (mode.variance * power * kChannelPower)));
      }
    }
  }

  void forget(WindowedChannel<T>& channel) const {
    channel.taps.clear();
    channel.weights.assign(prior_precisions_.size(), 0);
    channel.error = kChannelPower;
  }

  /// One preconditioned step up the log posterior, given the public members below.
  void refine(WindowedChannel<T>& channel) {
    blocks_.begin_rebuilding();
    for (int batch = 0; batch < std::ssize(batches_); ++batch) rebuild(channel, batch);
    for (int batch = 0; batch < std::ssize(batches_); ++batch) differentiate(channel, batch);
    const T information = mean_over_windows(&Batch::information);
    const T blind_information = mean_over_windows(&Batch::blind_information);

    project(gradient_);
    direction_.resize(gradient_.size());
    T slope = 0;
    T curvature = 0;
    T error = 0;
    for (std::size_t i = 0; i < gradient_.size(); ++i) {
      const T prior = prior_precisions_[i];
      gradient_[i] -= channel.weights[i] * prior;
      direction_[i] = gradient_[i] / (prior + blind_information + information);
      slope += gradient_[i] * direction_[i];
      curvature += (prior + blind_information) * direction_[i] * direction_[i];
      error += 1 / (prior + information);
    }
    curvature += curvature_along(direction_);
    const T step = slope / std::max<T>(curvature, 1e-20);
    for (std::size_t i = 0; i < direction_.size(); ++i) channel.weights[i] += step * direction_[i];
    hold_power(channel.weights);
    expand(channel.weights, channel.taps);
    channel.error = error / static_cast<T>(2 * geometry_.columns);
    channel.echo = channel.error * mean_over_windows(&Batch::echo);
  }

  /// What the equaliser needs of a batch of windows: `use(bin, gain, noise variance)`.
  template <class Use>
  void describe(const WindowedChannel<T>& channel, int batch, const Use& use) {
    channel.taps.respond(blocks_, geometry_.start, batch, spectrum_);
    const V unknown = channel.error * variance.at(0, batch);
    for (int k = 0; k < geometry_.size; ++k) {
      const V noise = pulse_[k] * (channel.noise_var + pulse_[k] * unknown);
      use(k, spectrum_[k] * splat(pulse_[k]), max(noise, splat<T>(kLeastNoise)));
    }
  }

  ComplexStrips<F> received;
  ComplexStrips<F> expected;  ///< the symbols' means, with the training
  Strips<F> variance;         ///< about those, in each window

 private:
  /// A bin of the error counts as at most this many times its expected power. Otherwise, when the
  /// demapper is wrongly sure of its symbols, the taps grow without end to explain the error.
  static constexpr T kMostSurprise = 5;
  /// Tuned: the blind part's curvature over its Fisher information, which is uneven.
  static constexpr T kBlindCurvature = 1.5;
  /// No draw of the channel comes near this many times the mean power.
  static constexpr T kMostPower = 32;

  struct Batch {
    ComplexArray<F> response;
    ComplexArray<F> symbols;
    Array<F> weights;       ///< the pulse's spectrum over that of the noise and interference
    V power{};              ///< of the expected symbols
    V information{};        ///< about each tap, from the expected symbols
    V blind_information{};  ///< and from the spectrum of the rest
    V echo{};
    V curvature{};  ///< along the step
  };

  void rebuild(const WindowedChannel<T>& channel, int index) {
    Batch& batch = batches_[index];
    const int hop = geometry_.hop;
    channel.taps.respond(blocks_, geometry_.start, index, batch.response);
    batch.power = V{};
    const auto tapered = [&](int offset) {
      const auto weight = splat(static_cast<T>(triangle(offset, hop)));
      batch.power += norm(expected.at(offset, index)) * weight / static_cast<T>(hop);
      return expected.at(offset, index) * weight;
    };
    blocks_.analyse(1 - hop, hop, tapered, batch.symbols);
    for (int k = 0; k < geometry_.size; ++k)
      spectrum_.keep(k, batch.response[k] * splat(pulse_[k]));
    blocks_.rebuild(spectrum_, batch.symbols, index);
  }

  /// The log likelihood's gradient in each window's taps. The error's mean depends on them through
  /// the expected symbols, and its spectrum through the part of the symbols that is still unknown.
  void differentiate(const WindowedChannel<T>& channel, int index) {
    Batch& batch = batches_[index];
    const V fill = take_periodogram(index);
    blocks_.error_spectrum(received, index, spectrum_);
    const V v = variance.at(0, index);
    const T share = static_cast<T>(geometry_.hop) / static_cast<T>(geometry_.size);
    V information{};
    V blind{};
    V echo{};
    for (int k = 0; k < geometry_.size; ++k) {
      const T g = pulse_[k];
      const V power = norm(batch.response[k]);
      const V spectrum = g * (channel.noise_var + g * v * (power + channel.error));
      const V weight = g / max(spectrum, splat<T>(kLeastNoise));
      const V surprise = min(norm(periodogram_[k]) * weight, splat(kMostSurprise * share * g));
      const V excess = v * weight * (surprise - share * g * fill);
      spectrum_.keep(
          k, times_conj(spectrum_[k], batch.symbols[k]) * weight + batch.response[k] * excess);
      batch.weights.keep(k, weight);
      information += g * weight;
      blind += g * power * (v * g * weight) * (v * g * weight);
      echo += g * weight * weight;
    }
    batch.information = information * share * batch.power;
    batch.blind_information = blind * share * kBlindCurvature;
    batch.echo = echo * channel.noise_var / static_cast<T>(geometry_.size);
    const auto& taps = blocks_.synthesise(spectrum_);
    const V scale = splat(std::sqrt(static_cast<T>(geometry_.size)));
    for (int tap = 0; tap < layout_.taps; ++tap)
      per_window_.set_lanes(index, tap, taps[tap] * scale);
  }

  /// The error's spectrum under the root of the window. Returns how much of that holds symbols.
  V take_periodogram(int batch) {
    const int hop = geometry_.hop;
    const auto error = blocks_.error(received, batch);
    const V centres = counting<F>(batch * F::kLanes * hop, hop);
    V fill{};
    const auto tapered = [&](int offset) {
      const auto weight = static_cast<T>(triangle(offset, hop));
      const V position = centres + static_cast<T>(offset);
      fill +=
          select((position >= 0) & (position < static_cast<T>(layout_.length)), splat(weight), V{});
      return error(offset) * splat(std::sqrt(weight));
    };
    blocks_.analyse(1 - hop, hop, tapered, periodogram_);
    return fill / static_cast<T>(hop);
  }

  /// Of the likelihood of the error's mean, taking the expected symbols as white.
  T curvature_along(const std::vector<T>& direction) {
    expand(direction, per_window_);
    for (int index = 0; index < std::ssize(batches_); ++index) {
      Batch& batch = batches_[index];
      per_window_.respond(blocks_, geometry_.start, index, spectrum_);
      V sum{};
      for (int k = 0; k < geometry_.size; ++k)
        sum += norm(spectrum_[k]) * pulse_[k] * batch.weights[k];
      batch.curvature =
          sum * batch.power * (static_cast<T>(geometry_.hop) / static_cast<T>(geometry_.size));
    }
    return mean_over_windows(&Batch::curvature) * static_cast<T>(geometry_.columns);
  }

  [[nodiscard]] T mean_over_windows(V Batch::* figure) const {
    T sum = 0;
    for (int w = 0; w < geometry_.columns; ++w)
      sum += (batches_[w / F::kLanes].*figure)[w % F::kLanes];
    return sum / static_cast<T>(geometry_.columns);
  }

  void hold_power(std::vector<T>& weights) const {
    const T energy = std::inner_product(weights.begin(), weights.end(), weights.begin(), T{0});
    const T most = kMostPower * static_cast<T>(kChannelPower * geometry_.columns);
    if (energy <= most) return;
    for (T& weight : weights) weight *= std::sqrt(most / energy);
  }

  static void add_scaled(std::span<const T> from, double scale, std::span<T> to) {
    for (std::size_t i = 0; i < to.size(); ++i) to[i] += static_cast<T>(scale) * from[i];
  }

  /// From per_window_ to the eigenvectors.
  void project(std::vector<T>& weights) const {
    weights.assign(prior_precisions_.size(), 0);
    const std::size_t width = 2 * layout_.profile.size();
    for (std::size_t mode = 0; mode < modes_.size(); ++mode) {
      for (int w = 0; w < geometry_.columns; ++w) {
        add_scaled(per_window_.row(w), modes_[mode].shape[w],
                   std::span(weights).subspan(mode * width, width));
      }
    }
  }

  void expand(std::span<const T> weights, TapTable<T>& taps) const {
    taps.clear();
    const std::size_t width = 2 * layout_.profile.size();
    for (int w = 0; w < geometry_.columns; ++w) {
      for (std::size_t mode = 0; mode < modes_.size(); ++mode) {
        add_scaled(weights.subspan(mode * width, width), modes_[mode].shape[w], taps.row(w));
      }
    }
  }

  const FtnLayout& layout_;
  BlockGeometry geometry_;
  F arithmetic_;
  Blocks<F> blocks_;
  std::vector<T> pulse_;
  std::vector<JakesBasis::Mode> modes_;
  std::vector<T> prior_precisions_;  ///< laid out as WindowedChannel::weights
  std::vector<T> gradient_;
  std::vector<T> direction_;
  TapTable<T> per_window_;
  ComplexArray<F> spectrum_;  ///< scratch
  ComplexArray<F> periodogram_;
  std::vector<Batch> batches_;
};

}  // namespace turborx::inline TURBORX_TARGET
