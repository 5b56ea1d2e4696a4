// One packet's taps, from its pilot and from what its data says of each subcarrier.
#pragma once

#include "turborx/links/sefdm/layout.hpp"
#include "turborx/num/matrix.hpp"

namespace turborx::inline TURBORX_TARGET {

/// A Gaussian message about the response at one subcarrier, summed over a packet's symbols.
struct ResponseMessage {
  Complex<double> weighted_mean{};
  double precision = 0;
};

struct PacketChannel {
  explicit PacketChannel(int subcarriers) : errors(subcarriers), messages(subcarriers) {}

  SefdmLayout::Taps taps{};
  std::vector<double> errors;  ///< the response's variance at each subcarrier
  std::vector<ResponseMessage> messages;
  /// The pilot's samples, correlated with what each tap would make of it.
  SefdmLayout::Taps correlation{};
  /// For the chain: the estimate from the pilot alone.
  SefdmLayout::Taps first_taps{};
  double first_error = 0;
};

/// Samples are scaled so that data has unit energy.
class TapEstimator {
 public:
  static constexpr int kTaps = SefdmLayout::kTaps;
  using Taps = SefdmLayout::Taps;
  using Matrix = SmallMatrix<kTaps>;

  explicit TapEstimator(const SefdmLayout& layout)
      : layout_(layout), groups_(layout.subcarriers / kTaps) {
    const int size = layout.subcarriers;
    for (int k = 0; k < size; ++k) {
      Taps& probe = probes_.emplace_back();
      for (int l = 0; l < kTaps; ++l)
        probe[l] = layout.steering[k][l] * layout.pilot[k] * (1 / layout.amplitude);
    }
    for (int k = 0; k < size; ++k) {
      Taps mixed{};
      for (int n = 0; n < size; ++n) {
        for (int l = 0; l < kTaps; ++l)
          mixed[l] = mixed[l] + probes_[n][l] * layout.interference(k, n);
      }
      add_outer_product(pilot_information_, probes_[k], mixed);
    }
    for (int group = 0; group < groups_; ++group) fits_.push_back(fit_of(group));
  }

  /// The linear MMSE estimate from the pilot's turned samples.
  void start(PacketChannel& channel, std::span<const Complex<double>> pilot,
             double noise_var) const {
    channel.correlation = {};
    for (int k = 0; k < layout_.subcarriers; ++k)
      add_conjugate(channel.correlation, probes_[k], pilot[k]);
    std::ranges::fill(channel.messages, ResponseMessage{});
    solve(channel, noise_var);
    channel.first_taps = channel.taps;
    channel.first_error = 0;
    for (int l = 0; l < kTaps; ++l)
      channel.first_error += channel.errors[member(groups_ - 1, l)] / kTaps;
  }

  /// The posterior under the delay profile, the pilot and the messages.
  void solve(PacketChannel& channel, double noise_var) const {
    // The messages' information depends only on the distance between two taps.
    Taps by_distance{};
    Taps target{};
    for (int l = 0; l < kTaps; ++l) target[l] = channel.correlation[l] * (1 / noise_var);
    for (int k = 0; k < layout_.subcarriers; ++k) {
      const Taps& steering = layout_.steering[k];
      add_conjugate(target, steering, channel.messages[k].weighted_mean);
      add_conjugate(by_distance, steering, steering[0] * channel.messages[k].precision);
    }
    Matrix information{};
    for (int i = 0; i < kTaps; ++i) {
      for (int j = 0; j < kTaps; ++j) {
        const auto [re, im] = by_distance[std::abs(i - j)];
        information[i][j] =
            pilot_information_[i][j] * (1 / noise_var) + Complex{re, i < j ? -im : im};
      }
      information[i][i].re += 1 / SefdmLayout::tap_power(i);
    }
    const Matrix covariance = inverse_of(information);
    channel.taps = times(covariance, target);
    spread_over_subcarriers(covariance, channel.errors);
  }

  /// (54) to (62): a chain over groups of evenly spaced subcarriers, with one variance between
  /// them.
  void run_chain(PacketChannel& channel) const {
    channel.taps = channel.first_taps;
    double prior = std::max(channel.first_error, 1e-12);
    std::array<double, kTaps> variances{};
    for (int group = groups_ - 1; group >= 0; --group) {
      Taps means{};
      for (int i = 0; i < kTaps; ++i) {
        const int k = member(group, i);
        variances[i] = 1 / (1 / prior + channel.messages[k].precision);
        means[i] =
            (layout_.response(channel.taps, k) * (1 / prior) + channel.messages[k].weighted_mean) *
            variances[i];
      }
      channel.taps = times(fits_[group], means);
      prior = std::accumulate(variances.begin(), variances.end(), 0.0) / kTaps;
    }
    Matrix covariance{};
    for (int i = 0; i < kTaps; ++i) {
      for (int j = 0; j < kTaps; ++j) {
        for (int m = 0; m < kTaps; ++m) {
          covariance[i][j] =
              covariance[i][j] + times_conj(fits_[0][i][m], fits_[0][j][m]) * variances[m];
        }
      }
    }
    spread_over_subcarriers(covariance, channel.errors);
  }

 private:
  /// A group's subcarriers, spread over the whole band.
  [[nodiscard]] int member(int group, int i) const {
    return (i * groups_ + group) * layout_.subcarriers / (kTaps * groups_);
  }

  /// Adds conj(left)' right.
  static void add_outer_product(Matrix& sum, const Taps& left, const Taps& right) {
    for (int i = 0; i < kTaps; ++i) {
      for (int j = 0; j < kTaps; ++j) sum[i][j] = sum[i][j] + times_conj(right[j], left[i]);
    }
  }

  /// From one group's responses to the taps: the paper's inverse of Gamma. At a small alpha that
  /// matrix is singular, so this is least squares with a slight ridge.
  [[nodiscard]] Matrix fit_of(int group) const {
    Matrix gram{};
    for (int i = 0; i < kTaps; ++i) {
      const Taps& row = layout_.steering[member(group, i)];
      add_outer_product(gram, row, row);
      gram[i][i].re += 1e-4;
    }
    const Matrix inverse = inverse_of(gram);
    Matrix fit{};
    for (int l = 0; l < kTaps; ++l) {
      for (int i = 0; i < kTaps; ++i) {
        for (int m = 0; m < kTaps; ++m) {
          fit[l][i] = fit[l][i] + times_conj(inverse[l][m], layout_.steering[member(group, i)][m]);
        }
      }
    }
    return fit;
  }

  void spread_over_subcarriers(const Matrix& covariance, std::vector<double>& errors) const {
    Taps by_distance{};
    for (int i = 0; i < kTaps; ++i) {
      for (int j = 0; j <= i; ++j)
        by_distance[i - j] = by_distance[i - j] + covariance[i][j] * (i == j ? 1.0 : 2.0);
    }
    for (int k = 0; k < layout_.subcarriers; ++k) {
      const Taps& steering = layout_.steering[k];
      errors[k] = std::max(times_conj(dot(steering, by_distance), steering[0]).re, 0.0);
    }
  }

  const SefdmLayout& layout_;
  int groups_;
  std::vector<Taps> probes_;  ///< the pilot at each subcarrier, through each tap
  Matrix pilot_information_{};
  std::vector<Matrix> fits_;
};

}  // namespace turborx::inline TURBORX_TARGET
