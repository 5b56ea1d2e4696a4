#pragma once

#include "turborx/links/sefdm/channel.hpp"
#include "turborx/links/sefdm/ep_receiver.hpp"
#include "turborx/links/sefdm/mmse_receivers.hpp"

namespace turborx::inline TURBORX_TARGET {

struct SefdmModel : SefdmLayout {
  using SefdmLayout::SefdmLayout;
  using Channel = SefdmChannel;

  /// Its samples are what each subcarrier carries.
  class Modulator {
   public:
    explicit Modulator(const SefdmLayout& layout) : layout_(layout) {}

    void modulate(const std::uint8_t* bits, Sample* samples) const {
      const int size = layout_.subcarriers;
      std::fill_n(samples, layout_.shape.samples, 0);
      for (int symbol = 0; symbol < layout_.shape.symbols; ++symbol) {
        Sample* const data = samples + layout_.first_sample(symbol);
        layout_.alphabet.map(bits + symbol * layout_.shape.bits_per_symbol, layout_.subblocks,
                             data);
        for (int k = 0; k < size; ++k) data[k] *= static_cast<float>(layout_.amplitude);
        if (symbol % layout_.per_packet != 0) continue;
        for (int k = 0; k < size; ++k)
          data[k - size] = Sample(std::complex(layout_.pilot[k].re, layout_.pilot[k].im));
      }
    }

   private:
    const SefdmLayout& layout_;
  };

  [[nodiscard]] static bool interleaved() { return true; }

  template <class A>
  std::unique_ptr<Detector<A>> detector(A& arithmetic, const std::string& name) const {
    const auto mmse = [&](const MmseDetector<A>::Algorithm& algorithm) {
      return std::make_unique<MmseDetector<A>>(arithmetic, *this, algorithm);
    };
    if (name == "gmp-ep") return mmse({});
    if (name == "gmp-ep-vmp") return mmse({.estimation = Estimation::chain});
    if (name == "dense-ep") return mmse({.dense = true});
    if (name == "sic") return mmse({.dense = true, .feedback = Feedback::priors});
    if (name == "mmse") return mmse({.dense = true, .feedback = Feedback::none});
    require(name == "ep" || name == "genie", "sefdm has no receiver named " + name);
    return std::make_unique<FftEpDetector<A>>(arithmetic, *this,
                                              name == "ep" ? Estimation::solve : Estimation::none);
  }
};

}  // namespace turborx::inline TURBORX_TARGET
