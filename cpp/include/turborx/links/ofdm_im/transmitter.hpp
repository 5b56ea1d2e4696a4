#pragma once

#include <vector>

#include "turborx/links/ofdm_im/layout.hpp"
#include "turborx/num/fft.hpp"
#include "turborx/num/transpose.hpp"

namespace turborx::inline TURBORX_TARGET {

class OfdmImModulator {
 public:
  explicit OfdmImModulator(const OfdmImLayout& layout)
      : layout_(layout),
        fft_(arithmetic_, layout.subcarriers),
        slots_(layout.carriers.size()),
        symbols_(kLanes * layout.subcarriers),
        spectrum_({}, layout.subcarriers),
        waveform_(spectrum_) {}

  void modulate(const std::uint8_t* bits, Sample* samples) {
    const FrameShape& shape = layout_.shape;
    for (int first = 0; first < shape.symbols; first += kLanes) {
      const int live = std::min(kLanes, shape.symbols - first);
      map(bits + first * shape.bits_per_symbol, live);
      fft_.inverse(spectrum_, waveform_);
      emit(samples + first * layout_.period(), live);
    }
  }

 private:
  using A = Floating<float>;
  static constexpr int kLanes = A::kLanes;

  void map(const std::uint8_t* bits, int symbols) {
    const int size = layout_.subcarriers;
    for (int i = 0; i < symbols; ++i) {
      map_symbol(bits + i * layout_.shape.bits_per_symbol, &symbols_[i * size]);
    }
    const auto amplitude = static_cast<float>(layout_.amplitude);
    float* const to = spectrum_.parts().words();
    rows_to_lanes({reinterpret_cast<const float*>(symbols_.data()), 2 * size, symbols, 2 * size},
                  [=](int i, Lanes<float> parts) { store(to + i * kLanes, amplitude * parts); });
  }

  void map_symbol(const std::uint8_t* bits, Sample* subcarriers) {
    const std::size_t group = layout_.alphabet.slots();
    Sample* const slots = layout_.in_order() ? subcarriers : slots_.data();
    layout_.alphabet.map(bits, layout_.subblocks, slots);
    for (std::size_t first = 0; layout_.pairs && first < slots_.size(); first += group) {
      interleave_coordinates({slots + first, group});
    }
    for (std::size_t i = 0; !layout_.in_order() && i < slots_.size(); ++i) {
      subcarriers[layout_.carriers[i]] = slots[i];
    }
    for (const auto& [subcarrier, value] : layout_.comb) {
      subcarriers[subcarrier] = Sample(std::complex(value.re, value.im));
    }
  }

  void emit(Sample* samples, int symbols) {
    const int period = layout_.period();
    lanes_to_rows(waveform_.parts().words(), {reinterpret_cast<float*>(samples + layout_.prefix),
                                              2 * period, symbols, 2 * layout_.subcarriers});
    for (Sample* symbol = samples; symbol != samples + symbols * period; symbol += period) {
      std::copy_n(symbol + layout_.subcarriers, layout_.prefix, symbol);
    }
  }

  const OfdmImLayout& layout_;
  A arithmetic_;
  Fft<A> fft_;
  std::vector<Sample> slots_;
  std::vector<Sample> symbols_;
  ComplexArray<A> spectrum_;
  ComplexArray<A> waveform_;
};

}  // namespace turborx::inline TURBORX_TARGET
