// Jakes's Doppler spectrum as a few lines of equal power.
#pragma once

#include <algorithm>
#include <numeric>
#include <vector>

#include "turborx/num/elementary.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Gauss-Chebyshev nodes, in cycles a sample. Independent Gaussian weights on them make a Gaussian
/// process whose autocorrelation is within 1e-6 of J0(2 pi doppler lag), for lags up to `span`.
inline std::vector<double> doppler_lines(double doppler, int span) {
  const int count = 2 * static_cast<int>(1.8 * doppler * span + 4);
  std::vector<double> lines(count);
  for (int i = 0; i < count; ++i) lines[i] = doppler * unit_phasor((i + 0.5) / count / 2).re;
  return lines;
}

inline double jakes_correlation(double doppler, int lag) {
  const auto lines = doppler_lines(doppler, lag);
  double sum = 0;
  for (const double line : lines) sum += unit_phasor(line * lag).re;
  return sum / static_cast<double>(lines.size());
}

/// The eigenvectors of the fading's covariance at `count` times, `spacing` samples apart.
class JakesBasis {
 public:
  struct Mode {
    std::vector<double> shape;  ///< of unit norm
    double variance = 0;
  };

  JakesBasis(double doppler, int spacing, int count) {
    // The covariance is B B', where B has a cosine and a sine for each pair of lines.
    const auto lines = doppler_lines(doppler, spacing * count);
    const double scale = std::sqrt(2.0 / static_cast<double>(lines.size()));
    modes.resize(lines.size());
    for (std::size_t i = 0; i < lines.size() / 2; ++i) {
      for (int time = 0; time < count; ++time) {
        const auto [cosine, sine] = unit_phasor(lines[i] * spacing * (time - count / 2.0));
        modes[2 * i].shape.push_back(scale * cosine);
        modes[2 * i + 1].shape.push_back(scale * sine);
      }
    }
    for (int sweep = 0; sweep < kMostSweeps && orthogonalise(count); ++sweep) {
    }
    for (Mode& mode : modes) mode.variance = dot(mode, mode);
    std::erase_if(modes, [&](const Mode& mode) { return mode.variance < kNegligible * count; });
    for (Mode& mode : modes) {
      for (double& value : mode.shape) value /= std::sqrt(mode.variance);
    }
  }

  std::vector<Mode> modes;

 private:
  static constexpr int kMostSweeps = 30;
  static constexpr double kNegligible = 1e-5;

  static double dot(const Mode& a, const Mode& b) {
    return std::inner_product(a.shape.begin(), a.shape.end(), b.shape.begin(), 0.0);
  }

  /// One sweep of Hestenes's rotations, which keep B B'. A library's would not give the same bits
  /// on every processor. Returns whether any was needed.
  bool orthogonalise(int count) {
    bool turned = false;
    for (auto a = modes.begin(); a != modes.end(); ++a) {
      for (auto b = a + 1; b != modes.end(); ++b) {
        const double overlap = dot(*a, *b);
        if (std::abs(overlap) < 1e-4 * kNegligible * count) continue;
        const double ratio = (dot(*b, *b) - dot(*a, *a)) / (2 * overlap);
        const double tangent =
            std::copysign(1, ratio) / (std::abs(ratio) + std::sqrt(1 + ratio * ratio));
        const double cosine = 1 / std::sqrt(1 + tangent * tangent);
        for (int i = 0; i < count; ++i) {
          const double x = a->shape[i];
          a->shape[i] = cosine * (x - tangent * b->shape[i]);
          b->shape[i] = cosine * (tangent * x + b->shape[i]);
        }
        turned = true;
      }
    }
    return turned;
  }
};

}  // namespace turborx::inline TURBORX_TARGET
