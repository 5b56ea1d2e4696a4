// What follows from an OFDM-IM link's options.
#pragma once

#include <cmath>
#include <numbers>

#include "turborx/kernels/alphabet.hpp"
#include "turborx/links/ofdm_im/link.hpp"
#include "turborx/num/lanes.hpp"
#include "turborx/num/require.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Subblocks are adjacent from subcarrier 0, and any subcarriers left over stay empty. A pilot of
/// value 1 overwrites subcarrier 0, whose data the receiver treats as erased.
struct OfdmImLayout : OfdmImOptions {
  OfdmImLayout(const OfdmImOptions& options, int code_bits)
      : OfdmImOptions(options),
        alphabet(checked_alphabet(options)),
        subblocks(subcarriers / alphabet.slots()),
        turns(symmetry_of(order)),
        step_deviation(phase_noise_deg * std::numbers::pi / 180),
        step_variance(step_deviation * step_deviation),
        amplitude(std::sqrt(
            subcarriers / (subblocks * (active == group ? 1 : active) + 1 - alphabet.energy(0)))) {
    shape.bits_per_symbol = subblocks * alphabet.bits();
    shape.symbols = divide_up(code_bits, shape.bits_per_symbol);
    require_between(static_cast<long long>(shape.symbols) * period(), 1, FrameShape::kMaxSamples,
                    "the number of samples in a frame");
    shape.samples = shape.symbols * period();
    shape.csi = shape.symbols * taps;
    shape.phases = shape.symbols * subcarriers;
  }

  [[nodiscard]] int period() const { return prefix + subcarriers; }
  /// The mean square of the phase about its mean over one symbol.
  [[nodiscard]] double phase_spread() const { return step_variance * subcarriers / 6; }

  Alphabet alphabet;
  int subblocks;
  int turns;  ///< rotations that the data alone cannot tell apart
  double step_deviation;
  double step_variance;
  double amplitude;  ///< scales the subcarriers so that the samples have unit mean power
  FrameShape shape;

 private:
  static Alphabet checked_alphabet(const OfdmImOptions& options) {
    require_power_of_two(options.subcarriers, 4, kMaxSubcarriers, "subcarriers");
    require_between(options.prefix, 0, options.subcarriers, "prefix");
    require_between(options.taps, 1, options.subcarriers, "taps");
    require_between(options.group, 1, std::min(options.subcarriers, Alphabet::kMaxSlots), "group");
    require(options.phase_noise_deg >= 0 && options.phase_noise_deg <= 180,
            "phase_noise_deg must be between 0 and 180");
    // With every subcarrier active there is nothing to group.
    const auto patterns = options.active == options.group
                              ? Alphabet::index_patterns(1, 1)
                              : Alphabet::index_patterns(options.group, options.active);
    return {{constellation(options.order)}, patterns};
  }
};

}  // namespace turborx::inline TURBORX_TARGET
