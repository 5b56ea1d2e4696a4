// What the transmitter, the channel and every receiver of a satellite link agree on.
#pragma once

#include "turborx/links/satellite/link.hpp"
#include "turborx/num/lanes.hpp"
#include "turborx/num/require.hpp"

namespace turborx::inline TURBORX_TARGET {

/// The turbo loop's "symbols" are subblocks here.
struct SatelliteLayout : SatelliteOptions {
  SatelliteLayout(const SatelliteOptions& options, int code_bits)
      : SatelliteOptions(options),
        memory(memory_of(terms)),
        subblocks(divide_up(code_bits, alphabet.bits())) {
    require_between(1LL * subblocks * alphabet.slots(), 1, FrameShape::kMaxSamples,
                    "the number of symbols in a frame");
    shape = {.symbols = subblocks,
             .bits_per_symbol = alphabet.bits(),
             .samples = subblocks * alphabet.slots()};
    for (const auto& cell : alphabet.cells()) {
      require(cell.factors.size() == 1, "the satellite link needs an alphabet with whole points");
    }
    scale_to_unit_energy();
  }

  [[nodiscard]] int points() const { return static_cast<int>(alphabet.points().size()); }

  int memory;
  int subblocks;
  FrameShape shape;
  /// Receivers multiply samples by this power of two, so that a kernel set may have any gain.
  double gain = 1;
  /// The approximate equalisers assume at least this much noise, after the gain. With less, their
  /// own errors come out as certainties, which a decoder with saturating LLRs cannot tell apart.
  double mean_field_floor = 0;
  double linear_floor = 0;
  /// The terms as receivers then see them.
  std::vector<VolterraTerm> scaled_terms;

 private:
  void scale_to_unit_energy() {
    double energy = 0;
    double strongest = 0;
    double cubic = 0;
    for (const auto& [lags, h] : terms) {
      const double power = h.real() * h.real() + h.imag() * h.imag();
      energy += power;
      cubic += lags.size() == 3 ? power : 0;
      strongest = std::max(strongest, power);
    }
    require(energy >= 1e-20 && energy <= 1e20,
            "the kernels' squared magnitudes must sum to between 1e-20 and 1e20");
    gain = levelling_gain(energy);
    mean_field_floor = std::min((energy - strongest) * gain * gain / 4, 1.0 / 32);
    linear_floor = cubic * gain * gain / 2;
    scaled_terms = terms;
    for (VolterraTerm& term : scaled_terms) term.coefficient *= gain;
  }
};

}  // namespace turborx::inline TURBORX_TARGET
