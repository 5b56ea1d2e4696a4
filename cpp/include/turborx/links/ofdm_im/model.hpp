#pragma once

#include "turborx/links/ofdm_im/baseline_receivers.hpp"
#include "turborx/links/ofdm_im/channel.hpp"
#include "turborx/links/ofdm_im/ep_receiver.hpp"
#include "turborx/links/ofdm_im/thesis_receivers.hpp"
#include "turborx/links/ofdm_im/transmitter.hpp"

namespace turborx::inline TURBORX_TARGET {

struct OfdmImModel : OfdmImLayout {
  using OfdmImLayout::OfdmImLayout;
  using Modulator = OfdmImModulator;
  using Channel = OfdmImChannel;

  [[nodiscard]] static bool interleaved() { return true; }

  template <class A>
  std::unique_ptr<Detector<A>> detector(A& arithmetic, const std::string& name) const {
    const auto thesis = [&](ThesisAlgorithm algorithm) {
      return std::make_unique<ThesisDetector<A>>(arithmetic, *this, algorithm);
    };
    if (name == "ep") return std::make_unique<EpDetector<A>>(arithmetic, *this);
    using enum PhaseEstimator;
    if (name == "gamp-wiener") return thesis({.mean_field = false, .phase = wiener});
    if (name == "gamp-dct") return thesis({.mean_field = false, .phase = dct});
    if (name == "bpmf-s") return thesis({.mean_field = true, .phase = wiener});
    if (name == "bpmf-p") return thesis({.mean_field = true, .phase = dct});
    if (name == "ekf") return thesis({.mean_field = false, .phase = kalman});
    if (name == "pilot-only") return std::make_unique<PilotOnlyDetector<A>>(arithmetic, *this);
    if (name == "untracked") return std::make_unique<UntrackedDetector<A>>(arithmetic, *this);
    require(name == "genie", "ofdm-im has no receiver named " + name);
    return std::make_unique<GenieDetector<A>>(arithmetic, *this);
  }
};

}  // namespace turborx::inline TURBORX_TARGET
