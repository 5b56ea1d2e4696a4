// The exact linear MMSE equaliser, with a variance for each subcarrier.
#pragma once

#include "turborx/links/sefdm/subcarrier.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The whole matrix, and the exact noise. B = N0 I + sqrt(V) S sqrt(V) is well conditioned even
/// where S is singular.
template <class T>
class DenseEqualiser {
 public:
  using V = Lanes<T>;

  explicit DenseEqualiser(const SefdmLayout& layout) : layout_(layout), size_(layout.subcarriers) {
    require(size_ <= SefdmLayout::kMaxDenseSubcarriers,
            "a dense equaliser takes up to " + std::to_string(SefdmLayout::kMaxDenseSubcarriers) +
                " subcarriers");
    lower_.resize(static_cast<std::size_t>(size_) * (size_ + 1) / 2);
    deviations_.resize(size_);
    column_.resize(size_);
    whitened_.resize(size_);
  }

  void run(std::span<Subcarrier<T>> carriers, T noise_var) {
    // With less, 1 - N0 / B would lose its digits.
    for (int k = 0; k < size_; ++k)
      deviations_[k] = sqrt(max(carriers[k].variance, splat(noise_var / 1000)));
    for (int k = 0; k < size_; ++k) {
      factor_row(k, noise_var);
      auto error = carriers[k].received;
      for (int n = 0; n < size_; ++n) error = error - carriers[n].mean * overlap(k, n);
      error = error * deviations_[k];
      for (int n = 0; n < k; ++n) error = error - whitened_[n] * row(k)[n];
      whitened_[k] = error * row(k)[k];
    }
    for (int k = 0; k < size_; ++k) send(k, noise_var, carriers[k]);
  }

 private:
  /// Of B's Cholesky factor, with the reciprocal on the diagonal.
  V* row(int k) { return &lower_[static_cast<std::size_t>(k) * (k + 1) / 2]; }
  [[nodiscard]] V overlap(int k, int n) const {
    return splat(static_cast<T>(layout_.interference(k, n)));
  }

  void factor_row(int k, T noise_var) {
    V* const entries = row(k);
    for (int n = 0; n <= k; ++n) {
      V sum = deviations_[k] * deviations_[n] * overlap(k, n);
      const V* const other = row(n);
      for (int m = 0; m < n; ++m) sum -= entries[m] * other[m];
      entries[n] = n < k ? sum * other[n] : 1 / sqrt(max(sum, V{}) + noise_var);
    }
  }

  /// Column k of the factor's inverse gives row k of the inverse of B.
  void send(int k, T noise_var, Subcarrier<T>& carrier) {
    V diagonal{};
    Complex<V> solution{};
    for (int i = k; i < size_; ++i) {
      const V* const entries = row(i);
      V sum = splat<T>(i == k ? 1 : 0);
      for (int m = k; m < i; ++m) sum -= entries[m] * column_[m];
      column_[i] = sum * entries[i];
      diagonal += column_[i] * column_[i];
      solution = solution + whitened_[i] * column_[i];
    }
    const V kept = noise_var * diagonal;  // the posterior variance over the prior's
    const V learnt = max(1 - kept, splat<T>(1e-7));
    carrier.mean = carrier.mean + solution * (deviations_[k] / learnt);
    carrier.variance = deviations_[k] * deviations_[k] * kept / learnt;
  }

  const SefdmLayout& layout_;
  int size_;
  std::vector<V> lower_;
  std::vector<V> deviations_;
  std::vector<V> column_;
  std::vector<Complex<V>> whitened_;
};

}  // namespace turborx::inline TURBORX_TARGET
