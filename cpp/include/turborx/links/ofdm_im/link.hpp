// The `ofdm-im` link: OFDM with index modulation, over Rayleigh taps and Wiener phase noise.
// See docs/links/ofdm-im.md.
#pragma once

#include <memory>

#include "turborx/links/link.hpp"
#include "turborx/num/isa.hpp"

namespace turborx {

struct OfdmImOptions {
  static constexpr int kMaxSubcarriers = 4096;

  int order = 4;
  int group = 4;
  int active = 3;
  int subcarriers = 64;
  int prefix = 13;
  int taps = 10;
  double phase_noise_deg = 3;   ///< the deviation of one sample's step
  bool phase_restarts = false;  ///< at zero, on the first sample after each prefix
};

/// Defined in src/isa/, once for each instruction set.
template <Isa>
std::unique_ptr<Link> make_link_on(const OfdmImOptions& options, std::shared_ptr<const Code> code);

inline std::unique_ptr<Link> make_link(const OfdmImOptions& options,
                                       const std::shared_ptr<const Code>& code) {
  return dispatch([&](auto isa) { return make_link_on<decltype(isa)::value>(options, code); });
}

}  // namespace turborx
