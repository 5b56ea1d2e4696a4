// The Gaussian message passing of Ma et al., section III, in time linear in the subcarriers.
#pragma once

#include "turborx/links/sefdm/subcarrier.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The state at subcarrier k is s[k - reach] to s[k + reach]. Forwards it carries a mean and a
/// covariance, (9) to (14). Backwards it carries the W-tilde of (29) itself, by the modified
/// Bryson-Frazier recursion, which gives what (15) to (21) and (29) do without any inversion.
template <class T>
class StateSpaceEqualiser {
 public:
  using V = Lanes<T>;

  explicit StateSpaceEqualiser(const SefdmLayout& layout)
      : layout_(layout),
        size_(layout.subcarriers),
        reach_(std::min(layout.truncation, size_ - 1)),
        width_(2 * reach_ + 1),
        matrix_(static_cast<std::size_t>(width_) * width_),
        vector_(width_),
        product_(width_),
        gains_(static_cast<std::size_t>(size_) * width_),
        innovations_(size_),
        noise_messages_(size_),
        forward_noise_(size_) {
    for (int i = 0; i < width_; ++i) row_.push_back(static_cast<T>(layout.interference(i, reach_)));
    for (int k = 0; k < size_; ++k) {
      double sum = 0;
      for (int n = 0; n < size_; ++n)
        sum += std::abs(k - n) > reach_ ? layout.interference(k, n) * layout.interference(k, n) : 0;
      omitted_.push_back(sum / (layout.amplitude * layout.amplitude));
    }
  }

  /// What the model takes as subcarrier k's noise, before any pass.
  [[nodiscard]] T first_noise(int k, double noise_var) const {
    return static_cast<T>(layout_.autoregressive_noise ? noise_var
                                                       : noise_var / layout_.alpha + omitted_[k]);
  }

  void run(std::span<Subcarrier<T>> carriers, T noise_var) {
    clear();
    for (int k = -reach_; k < size_; ++k) {
      admit(k + reach_ < size_ ? carriers[k + reach_] : Subcarrier<T>{});
      if (k >= 0) observe(k, carriers[k]);
    }
    clear();
    for (int k = size_ - 1; k >= -reach_; --k) {
      if (k >= 0) recall(k, carriers[k].noise);
      if (k + reach_ < size_) send(carriers[k + reach_], noise_var);
      step_back();
    }
    if (layout_.autoregressive_noise) smooth_noise(carriers, noise_var);
  }

 private:
  /// Rounding can leave an extrinsic variance at zero or below. It is held at this share of the
  /// noise.
  static constexpr double kLeastExtrinsic = 0.01;

  struct Innovation {
    Complex<V> error;
    V precision;
  };

  V& at(int i, int j) { return matrix_[i * width_ + j]; }

  void clear() {
    std::ranges::fill(matrix_, V{});
    std::ranges::fill(vector_, Complex<V>{});
  }

  /// (11) to (14)
  void admit(const Subcarrier<T>& entering) {
    const int last = width_ - 1;
    std::shift_left(matrix_.begin(), matrix_.end(), width_ + 1);
    std::shift_left(vector_.begin(), vector_.end(), 1);
    for (int i = 0; i < last; ++i) at(i, last) = at(last, i) = V{};
    at(last, last) = entering.variance;
    vector_[last] = entering.mean;
  }

  /// (9) and (10)
  void observe(int k, const Subcarrier<T>& carrier) {
    V* const gain = &gains_[k * width_];
    V spread{};
    auto error = carrier.received;
    for (int i = 0; i < width_; ++i) {
      V sum{};
      for (int j = 0; j < width_; ++j) sum += at(i, j) * row_[j];
      product_[i] = sum;
      spread += sum * row_[i];
      error = error - vector_[i] * splat(row_[i]);
    }
    const V precision = 1 / (max(spread, V{}) + carrier.noise);
    innovations_[k] = {error, precision};
    for (int i = 0; i < width_; ++i) {
      gain[i] = product_[i] * precision;
      vector_[i] = vector_[i] + error * gain[i];
      for (int j = 0; j < width_; ++j) at(i, j) -= product_[i] * product_[j] * precision;
    }
  }

  /// Takes W-tilde and its mean's counterpart back across sample k.
  void recall(int k, V noise) {
    const V* const gain = &gains_[k * width_];
    V weight = innovations_[k].precision;
    auto error = innovations_[k].error * weight;
    for (int i = 0; i < width_; ++i) {
      V sum{};
      for (int j = 0; j < width_; ++j) sum += at(i, j) * gain[j];
      product_[i] = sum;
      weight += sum * gain[i];
      error = error - vector_[i] * gain[i];
    }
    for (int i = 0; i < width_; ++i) {
      vector_[i] = vector_[i] + error * splat(row_[i]);
      product_[i] -= weight * (row_[i] / 2);
    }
    for (int i = 0; i < width_; ++i) {
      for (int j = 0; j < width_; ++j) at(i, j) -= product_[i] * row_[j] + product_[j] * row_[i];
    }
    // (36) and (37)
    noise_messages_[k] = max(1 / max(weight, splat<T>(1e-20)) - noise, splat<T>(1e-6));
  }

  /// (30) and (31), for the symbol that has just entered the state.
  void send(Subcarrier<T>& carrier, T noise_var) {
    const V variance = 1 / max(matrix_.back(), splat<T>(1e-9));
    carrier.mean = carrier.mean + vector_.back() * variance;
    carrier.variance =
        max(variance - carrier.variance, splat(static_cast<T>(kLeastExtrinsic) * noise_var));
  }

  void step_back() {
    std::shift_right(matrix_.begin(), matrix_.end(), width_ + 1);
    std::shift_right(vector_.begin(), vector_.end(), 1);
    for (int i = 0; i < width_; ++i) at(0, i) = at(i, 0) = V{};
    vector_[0] = Complex<V>{};
  }

  /// (32) to (39) for a first-order process. The paper exchanges variances only.
  void smooth_noise(std::span<Subcarrier<T>> carriers, T noise_var) {
    const auto kept = static_cast<T>(std::min(layout_.overlaps[1] * layout_.overlaps[1], 0.999));
    const T fresh = noise_var * (1 - kept);
    forward_noise_[0] = splat(noise_var);
    for (int k = 1; k < size_; ++k) {
      forward_noise_[k] = kept / (1 / forward_noise_[k - 1] + 1 / noise_messages_[k - 1]) + fresh;
    }
    V backward{};
    for (int k = size_ - 1; k >= 0; --k) {
      carriers[k].noise = 1 / (1 / forward_noise_[k] + backward);
      backward += 1 / noise_messages_[k];
      backward = kept * backward / (1 + fresh * backward);
    }
  }

  const SefdmLayout& layout_;
  int size_;
  int reach_;
  int width_;
  std::vector<T> row_;           ///< of the truncated interference matrix
  std::vector<double> omitted_;  ///< the mean power that truncation leaves out at each subcarrier
  std::vector<V> matrix_;        ///< the covariance going forwards, and W-tilde coming back
  std::vector<Complex<V>> vector_;
  std::vector<V> product_;
  std::vector<V> gains_;
  std::vector<Innovation> innovations_;
  std::vector<V> noise_messages_;
  std::vector<V> forward_noise_;
};

}  // namespace turborx::inline TURBORX_TARGET
