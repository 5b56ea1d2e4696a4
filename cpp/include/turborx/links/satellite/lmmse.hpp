// The linear MMSE equaliser of a whole frame, in time linear in its length.
#pragma once

#include <span>

#include "turborx/links/satellite/layout.hpp"
#include "turborx/num/complex.hpp"

namespace turborx::inline TURBORX_TARGET {

/// For r = H x + noise, with H the linear terms alone. C = H diag(v) H' + diag(noise) is banded,
/// so it has a banded factorisation L D L', from which the band of its inverse follows (Takahashi,
/// 1973).
class LinearEqualiser {
 public:
  using Scalar = Complex<double>;
  /// A prior going in, and coming out the extrinsic message as in GaussianMessages.
  struct Symbol {
    Scalar mean;
    double variance;
    Scalar weighted_mean;
    double precision;
  };

  LinearEqualiser(const SatelliteLayout& layout, const std::vector<VolterraTerm>& terms)
      : size_(layout.shape.samples),
        memory_(layout.memory),
        taps_(memory_ + 1),
        lower_(static_cast<std::size_t>(size_) * (memory_ + 1)),
        inverse_(lower_.size()),
        pivots_(size_),
        solution_(size_) {
    for (const auto& [lags, h] : terms) {
      if (lags.size() == 1) taps_[lags[0]] = taps_[lags[0]] + Scalar{h.real(), h.imag()};
    }
  }

  void run(std::span<const std::complex<double>> samples, std::span<const double> noise_var,
           std::span<Symbol> symbols) {
    for (int n = 0; n < size_; ++n) {
      factor_row(n, noise_var[n], symbols);
      Scalar error{samples[n].real(), samples[n].imag()};
      for (int m = oldest(n); m <= n; ++m) error = error - taps_[n - m] * symbols[m].mean;
      for (int m = oldest(n); m < n; ++m) error = error - lower(n, m) * solution_[m];
      solution_[n] = error;
    }
    for (int n = size_ - 1; n >= 0; --n) {
      Scalar value = solution_[n] * (1 / pivots_[n]);
      for (int m = n + 1; m <= newest(n); ++m)
        value = value - times_conj(solution_[m], lower(m, n));
      solution_[n] = value;
      invert_column(n);
      send(n, symbols[n]);
    }
  }

 private:
  [[nodiscard]] int oldest(int n) const { return std::max(n - memory_, 0); }
  [[nodiscard]] int newest(int n) const { return std::min(n + memory_, size_ - 1); }
  [[nodiscard]] std::size_t in_band(int row, int column) const {
    return static_cast<std::size_t>(row) * (memory_ + 1) + row - column;
  }
  Scalar& lower(int row, int column) { return lower_[in_band(row, column)]; }
  [[nodiscard]] Scalar inverse(int row, int column) const {
    if (row >= column) return inverse_[in_band(row, column)];
    const Scalar mirrored = inverse_[in_band(column, row)];
    return {mirrored.re, -mirrored.im};
  }

  void factor_row(int n, double noise_var, std::span<const Symbol> symbols) {
    for (int m = oldest(n); m <= n; ++m) {
      Scalar entry{};
      for (int k = oldest(n); k <= m; ++k) {
        entry = entry + times_conj(taps_[n - k], taps_[m - k]) * symbols[k].variance;
        if (k < m) entry = entry - times_conj(lower(n, k), lower(m, k)) * pivots_[k];
      }
      if (m == n) pivots_[n] = std::max(entry.re, 0.0) + noise_var;
      lower(n, m) = entry * (1 / pivots_[m]);
    }
  }

  void invert_column(int n) {
    for (int row = newest(n); row >= n; --row) {
      Scalar entry{row == n ? 1 / pivots_[n] : 0, 0};
      for (int k = n + 1; k <= newest(n); ++k) entry = entry - inverse(row, k) * lower(k, n);
      inverse_[in_band(row, n)] = entry;
    }
  }

  void send(int n, Symbol& symbol) const {
    Scalar matched{};
    double gain = 0;
    for (int m = n; m <= newest(n); ++m) {
      matched = matched + times_conj(solution_[m], taps_[m - n]);
      for (int k = n; k <= newest(n); ++k) {
        gain += times_conj(inverse(m, k) * taps_[k - n], taps_[m - n]).re;
      }
    }
    const double growth = 1 / std::max(1 - symbol.variance * gain, 1e-9);
    symbol.precision = gain * growth;
    symbol.weighted_mean = symbol.mean * symbol.precision + matched * growth;
  }

  int size_;
  int memory_;
  std::vector<Scalar> taps_;
  std::vector<Scalar> lower_;
  std::vector<Scalar> inverse_;
  std::vector<double> pivots_;
  std::vector<Scalar> solution_;
};

}  // namespace turborx::inline TURBORX_TARGET
