// Algorithms 7 and 9 of Shi's thesis: each subblock's taps, from what every subblock says of them.
#pragma once

#include "turborx/links/ftn/front_end.hpp"
#include "turborx/links/ftn/jakes.hpp"
#include "turborx/links/ftn/tap_table.hpp"

namespace turborx::inline TURBORX_TARGET {

/// A Gaussian message about a frequency response, bin by bin, as in GaussianMessages.
template <class T>
struct ResponseEvidence {
  explicit ResponseEvidence(int size) : weighted_mean({}, size), precision({}, size) {}

  ComplexArray<Floating<T>> weighted_mean;
  Array<Floating<T>> precision;
};

/// Algorithm 9: folds a response's bins into as few as there are taps.
template <class T>
class Refinement {
 public:
  Refinement(int bins, int folded_bins)
      : groups_(bins / folded_bins),
        fft_(arithmetic_, folded_bins),
        mean_({}, folded_bins),
        taps_(mean_) {
    for (int tap = 0; tap < folded_bins; ++tap) turns_.push_back(unit_phasor(-1.0 * tap / bins));
  }

  void fold(const ResponseEvidence<T>& all, ResponseEvidence<T>& folded) {
    // The thesis starts from an infinite variance, which a spectral null would keep infinite.
    constexpr T kFirstPrecision = 1 / kChannelPower;
    const int size = mean_.size();
    auto precision = splat(kFirstPrecision);
    mean_.clear();
    for (int group = groups_ - 1;; --group) {
      Lanes<T> variance{};
      for (int i = 0; i < size; ++i) {
        const int bin = i * groups_ + group;
        const auto sum = all.precision[bin] + precision;
        folded.weighted_mean.keep(i, all.weighted_mean[bin] + mean_[i] * precision);
        folded.precision.keep(i, max(sum - kFirstPrecision, Lanes<T>{}));
        mean_.keep(i, folded.weighted_mean[i] * (1 / sum));
        variance += 1 / sum;
      }
      if (group == 0) return;
      precision = static_cast<T>(size) / variance;
      move_down_one_bin();
    }
  }

 private:
  /// (4.37)
  void move_down_one_bin() {
    fft_.forward(mean_, taps_);
    for (int tap = 0; tap < taps_.size(); ++tap) {
      taps_.keep(tap, taps_[tap] * complex_constant(taps_.signal(), turns_[tap]));
    }
    fft_.inverse(taps_, mean_);
  }

  int groups_;
  Floating<T> arithmetic_;
  Fft<Floating<T>> fft_;
  ComplexArray<Floating<T>> mean_;
  ComplexArray<Floating<T>> taps_;
  std::vector<Complex<double>> turns_;
};

/// Algorithm 7. The forward recursion runs in lane 0, and the backward one beside it in lane 1.
template <class T>
class TapSmoother {
 public:
  using V = Lanes<T>;

  TapSmoother(const FtnLayout& layout, int subblocks, int bins)
      : layout_(layout),
        subblocks_(subblocks),
        correlation_(static_cast<T>(correlation_of(layout))),
        fft_(arithmetic_, bins),
        mean_({}, layout.taps),
        variance_({}, layout.taps),
        time_({}, bins),
        spectrum_(time_),
        beliefs_(static_cast<std::size_t>(subblocks) * layout.taps) {}

  /// `evidence` is by batch of subblocks. `errors` gets each one's variance, summed over its taps.
  void smooth(const std::vector<ResponseEvidence<T>>& evidence, TapTable<T>& taps,
              std::vector<T>& errors) {
    mean_.clear();
    for (int tap = 0; tap < layout_.taps; ++tap) variance_.keep(tap, splat(power(tap)));
    for (int step = 0; step < subblocks_; ++step) {
      const std::array subblock{step, subblocks_ - 1 - step};
      remember(subblock[1], 1);
      update(evidence, subblock);
      remember(subblock[0], 0);
      predict();
    }
    for (int subblock = 0; subblock < subblocks_; ++subblock) {
      errors[subblock] = combine(subblock, taps);
    }
  }

 private:
  struct Belief {
    Complex<T> mean;
    T variance;
  };

  /// A first-order process matched to the next subblock stays correlated long after Jakes's has
  /// stopped. Matching it at 1.4 times the Doppler shift gives the best estimates.
  static double correlation_of(const FtnLayout& layout) {
    return std::max(jakes_correlation(1.4 * layout.sample_doppler, layout.subblock), 0.0);
  }

  [[nodiscard]] T power(int tap) const {
    return static_cast<T>(layout_.profile[tap] * kChannelPower);
  }

  void remember(int subblock, int lane) {
    for (int tap = 0; tap < layout_.taps; ++tap) {
      beliefs_[subblock * layout_.taps + tap][lane] = {{mean_[tap].re[lane], mean_[tap].im[lane]},
                                                       variance_[tap][lane]};
    }
  }

  /// (4.24) and (4.25) under the taps' mean variance. That prior is then divided out again, and
  /// each tap's own is multiplied in.
  void update(const std::vector<ResponseEvidence<T>>& evidence,
              const std::array<int, 2>& subblock) {
    const auto bins = static_cast<T>(time_.size());
    V prior{};
    time_.clear();
    for (int tap = 0; tap < layout_.taps; ++tap) {
      time_.keep(tap, mean_[tap] * splat(std::sqrt(bins)));
      prior += variance_[tap] / static_cast<T>(layout_.taps);
    }
    fft_.inverse(time_, spectrum_);
    V posterior{};
    for (int k = 0; k < time_.size(); ++k) {
      V precision{};
      Complex<V> weighted_mean{};
      for (int lane = 0; lane < 2; ++lane) {
        const auto& batch = evidence[subblock[lane] / kLanesOf<T>];
        const int from = subblock[lane] % kLanesOf<T>;
        precision[lane] = batch.precision[k][from];
        weighted_mean.re[lane] = batch.weighted_mean[k].re[from];
        weighted_mean.im[lane] = batch.weighted_mean[k].im[from];
      }
      const V variance = 1 / (precision + 1 / (bins * prior));
      spectrum_.keep(k, (weighted_mean - spectrum_[k] * precision) * variance);
      posterior += variance / (bins * bins);
    }
    fft_.forward(spectrum_, time_);
    const V kept = min(posterior / prior, splat<T>(1));
    for (int tap = 0; tap < layout_.taps; ++tap) {
      const V gain = variance_[tap] / (prior * kept + variance_[tap] * (1 - kept));
      mean_.keep(tap, mean_[tap] + time_[tap] * (gain / std::sqrt(bins)));
      variance_.keep(tap, gain * posterior);
    }
  }

  /// (4.26). The process is stationary, so it reads the same in both directions.
  void predict() {
    const T kept = correlation_ * correlation_;
    for (int tap = 0; tap < layout_.taps; ++tap) {
      mean_.keep(tap, mean_[tap] * splat(correlation_));
      variance_.keep(tap, variance_[tap] * kept + std::max<T>(1 - kept, 1e-6) * power(tap));
    }
  }

  /// (4.27). Both directions started from the prior, so it is divided out once.
  T combine(int subblock, TapTable<T>& taps) const {
    T error = 0;
    for (int tap = 0; tap < layout_.taps; ++tap) {
      const auto& [forward, backward] = beliefs_[subblock * layout_.taps + tap];
      const T variance =
          1 / (1 / forward.variance + std::max<T>(1 / backward.variance - 1 / power(tap), 0));
      const auto mean = forward.mean * (variance / forward.variance) +
                        backward.mean * (variance / backward.variance);
      taps.set(subblock, tap, {mean.re, mean.im});
      error += variance;
    }
    return error;
  }

  const FtnLayout& layout_;
  int subblocks_;
  T correlation_;
  Floating<T> arithmetic_;
  Fft<Floating<T>> fft_;
  ComplexArray<Floating<T>> mean_;
  Array<Floating<T>> variance_;
  ComplexArray<Floating<T>> time_;
  ComplexArray<Floating<T>> spectrum_;
  /// By subblock and tap: from those up to it, and from those after it.
  std::vector<std::array<Belief, 2>> beliefs_;
};

}  // namespace turborx::inline TURBORX_TARGET
