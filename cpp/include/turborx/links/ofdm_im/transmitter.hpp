#pragma once

#include <vector>

#include "turborx/links/ofdm_im/layout.hpp"
#include "turborx/num/fft.hpp"

namespace turborx::inline TURBORX_TARGET {

class OfdmImModulator {
 public:
  explicit OfdmImModulator(const OfdmImLayout& layout)
      : layout_(layout),
        fft_(arithmetic_, layout.subcarriers),
        symbols_(layout.subcarriers),
        spectrum_({}, layout.subcarriers),
        waveform_(spectrum_) {}

  void modulate(const std::uint8_t* bits, Sample* samples) {
    const FrameShape& shape = layout_.shape;
    for (int first = 0; first < shape.symbols; first += kLanes) {
      const int live = std::min(kLanes, shape.symbols - first);
      for (int lane = 0; lane < live; ++lane)
        map(bits + (first + lane) * shape.bits_per_symbol, lane);
      fft_.inverse(spectrum_, waveform_);
      for (int lane = 0; lane < live; ++lane)
        emit(lane, samples + (first + lane) * layout_.period());
    }
  }

 private:
  using A = Floating<float>;
  static constexpr int kLanes = A::kLanes;

  void map(const std::uint8_t* bits, int lane) {
    layout_.alphabet.map(bits, layout_.subblocks, symbols_.data());
    symbols_[0] = 1;
    const auto amplitude = static_cast<float>(layout_.amplitude);
    const auto* const from = reinterpret_cast<const float*>(symbols_.data());
    float* const to = spectrum_.parts().words() + lane;
    for (int i = 0; i < 2 * layout_.subcarriers; ++i) to[i * kLanes] = amplitude * from[i];
  }

  void emit(int lane, Sample* symbol) {
    const float* const from = waveform_.parts().words() + lane;
    auto* const to = reinterpret_cast<float*>(symbol + layout_.prefix);
    for (int i = 0; i < 2 * layout_.subcarriers; ++i) to[i] = from[i * kLanes];
    std::copy_n(symbol + layout_.subcarriers, layout_.prefix, symbol);
  }

  const OfdmImLayout& layout_;
  A arithmetic_;
  Fft<A> fft_;
  std::vector<Sample> symbols_;
  ComplexArray<A> spectrum_;
  ComplexArray<A> waveform_;
};

}  // namespace turborx::inline TURBORX_TARGET
