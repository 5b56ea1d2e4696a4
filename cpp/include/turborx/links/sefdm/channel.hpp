// Equation (3) of Ma et al.: the matched filters' outputs, with noise of their exact covariance.
#pragma once

#include "turborx/links/sefdm/interference.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The columns of a root of the interference matrix, by Cholesky's method with pivoting. It stops
/// at the matrix's numerical rank, which is about alpha times its size.
inline std::vector<std::vector<float>> interference_root(const SefdmLayout& layout) {
  constexpr double kNegligible = 1e-9;
  const int size = layout.subcarriers;
  std::vector<std::vector<double>> columns;
  std::vector<double> left(size, 1);
  while (std::ranges::max(left) > kNegligible) {
    const auto pivot = static_cast<int>(std::ranges::max_element(left) - left.begin());
    std::vector<double> column(size);
    for (int k = 0; k < size; ++k) column[k] = layout.interference(k, pivot);
    for (const auto& earlier : columns) {
      const double weight = earlier[pivot];
      for (int k = 0; k < size; ++k) column[k] -= weight * earlier[k];
    }
    const double scale = 1 / std::sqrt(left[pivot]);
    for (int k = 0; k < size; ++k) {
      column[k] *= scale;
      left[k] = k == pivot ? 0 : left[k] - column[k] * column[k];
    }
    columns.push_back(std::move(column));
  }
  std::vector<std::vector<float>> root;
  root.reserve(columns.size());
  for (const auto& column : columns) root.emplace_back(column.begin(), column.end());
  return root;
}

class SefdmChannel {
 public:
  explicit SefdmChannel(const SefdmLayout& layout)
      : layout_(layout),
        symbols_(layout.shape.samples / layout.subcarriers),
        stride_(round_up(symbols_, kWidestLanes)),
        interference_(arithmetic_, layout),
        root_(interference_root(layout)),
        normal_(round_up(2 * stride_ * static_cast<int>(root_.size()), RandomStream::kBlock)),
        fading_(round_up(2 * layout.shape.csi, RandomStream::kBlock)),
        responses_(static_cast<std::size_t>(layout.packets) * layout.subcarriers),
        values_({}, layout.subcarriers) {}

  void propagate(const Sample* samples, const ChannelDraw& draw, const ChannelOutput& out) {
    draw_taps(draw, out.csi);
    RandomStream(draw.seed, Purpose::noise, draw.frame).normal(normal_);
    for (int first = 0; first < symbols_; first += kLanes) {
      const int live = std::min(kLanes, symbols_ - first);
      fade(samples, first, live);
      const auto& mixed = interference_(values_);
      for (int k = 0; k < layout_.subcarriers; ++k) values_.keep(k, mixed[k]);
      add_noise(first, static_cast<float>(std::sqrt(draw.noise_var / 2)));
      for (int k = 0; k < layout_.subcarriers; ++k) {
        const auto r =
            times_conj(values_[k], complex_constant(values_.signal(), layout_.steering[k][0]));
        for (int lane = 0; lane < live; ++lane) {
          out.samples[(first + lane) * layout_.subcarriers + k] = {r.re[lane], r.im[lane]};
        }
      }
    }
  }

 private:
  static constexpr int kLanes = kLanesOf<float>;

  /// The first tap is a line of sight, of fixed magnitude and any phase. The rest are Rayleigh.
  void draw_taps(const ChannelDraw& draw, Sample* csi) {
    RandomStream(draw.seed, Purpose::fading, draw.frame).normal(fading_);
    for (int i = 0; i < layout_.shape.csi; ++i) {
      const int tap = i % SefdmLayout::kTaps;
      const Complex<double> h{fading_[2 * i], fading_[2 * i + 1]};
      const double scale =
          std::sqrt(SefdmLayout::tap_power(tap) / (tap == 0 ? std::max(norm(h), 1e-30) : 2));
      csi[i] = Sample(std::complex(h.re * scale, h.im * scale));
    }
    for (int packet = 0, i = 0; packet < layout_.packets; ++packet) {
      const auto taps = SefdmLayout::taps_of(csi + packet * SefdmLayout::kTaps);
      for (int k = 0; k < layout_.subcarriers; ++k) {
        const auto [re, im] = layout_.response(taps, k);
        responses_[i++] = {static_cast<float>(re), static_cast<float>(im)};
      }
    }
  }

  void fade(const Sample* samples, int first, int live) {
    values_.clear();
    float* const parts = values_.parts().words();
    for (int lane = 0; lane < live; ++lane) {
      const Sample* const x = samples + (first + lane) * layout_.subcarriers;
      const auto* const h =
          &responses_[(first + lane) / (layout_.per_packet + 1) * layout_.subcarriers];
      for (int k = 0; k < layout_.subcarriers; ++k) {
        const auto faded = h[k] * Complex{x[k].real(), x[k].imag()};
        parts[2 * k * kLanes + lane] = faded.re;
        parts[(2 * k + 1) * kLanes + lane] = faded.im;
      }
    }
  }

  void add_noise(int first, float deviation) {
    const float* normal = &normal_[first];
    for (const auto& column : root_) {
      const Complex white{load(normal) * deviation, load(normal + stride_) * deviation};
      for (int k = 0; k < layout_.subcarriers; ++k)
        values_.keep(k, values_[k] + white * splat(column[k]));
      normal += 2 * stride_;
    }
  }

  const SefdmLayout& layout_;
  int symbols_;  ///< with the pilots
  int stride_;
  Floating<float> arithmetic_;
  Interference<Floating<float>> interference_;
  std::vector<std::vector<float>> root_;
  std::vector<float> normal_;
  std::vector<float> fading_;
  std::vector<Complex<float>> responses_;
  ComplexArray<Floating<float>> values_;
};

}  // namespace turborx::inline TURBORX_TARGET
