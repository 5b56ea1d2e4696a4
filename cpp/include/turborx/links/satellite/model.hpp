#pragma once

#include "turborx/links/satellite/channel.hpp"
#include "turborx/links/satellite/linear_receivers.hpp"
#include "turborx/links/satellite/mean_field.hpp"
#include "turborx/links/satellite/trellis_receiver.hpp"

namespace turborx::inline TURBORX_TARGET {

struct SatelliteModel : SatelliteLayout {
  using SatelliteLayout::SatelliteLayout;
  using Channel = SatelliteChannel;

  class Modulator {
   public:
    explicit Modulator(const SatelliteLayout& layout) : layout_(layout) {}
    void modulate(const std::uint8_t* bits, Sample* samples) const {
      layout_.alphabet.map(bits, layout_.subblocks, samples);
    }

   private:
    const SatelliteLayout& layout_;
  };

  [[nodiscard]] static bool interleaved() { return true; }

  template <class A>
  std::unique_ptr<Detector<A>> detector(A& arithmetic, const std::string& name) const {
    const auto mean_field = [&](VolterraForm form) {
      return std::make_unique<MeanFieldDetector<A>>(arithmetic, *this, form);
    };
    const auto linear = [&](CubicTerms cubic) {
      return std::make_unique<LmmseDetector<A>>(arithmetic, *this, cubic);
    };
    if (name == "bpmf") return mean_field(VolterraForm::full);
    if (name == "pl-bpmf") {
      return mean_field(simplified ? VolterraForm::simplified : VolterraForm::linearised);
    }
    if (name == "fb") return std::make_unique<TrellisDetector<A>>(arithmetic, *this);
    if (name == "nl-mmse") return linear(CubicTerms::tracked);
    if (name == "nl-sic") return linear(CubicTerms::cancelled);
    if (name == "gaussian") return linear(CubicTerms::as_noise);
    if (name == "lmmse") return linear(CubicTerms::ignored);
    require(name == "genie", "satellite has no receiver named " + name);
    return std::make_unique<KnownNeighboursDetector<A>>(arithmetic, *this);
  }
};

}  // namespace turborx::inline TURBORX_TARGET
