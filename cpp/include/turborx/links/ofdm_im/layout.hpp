// What follows from an OFDM-IM link's options.
#pragma once

#include <cmath>
#include <numbers>
#include <optional>

#include "turborx/kernels/batch.hpp"
#include "turborx/links/ofdm_im/coordinate_pairs.hpp"
#include "turborx/links/ofdm_im/link.hpp"
#include "turborx/num/elementary.hpp"
#include "turborx/num/require.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Subcarrier 0 always has a pilot of value 1, and any data under it is erased. Subblocks fill the
/// subcarriers that no pilot has to itself, and any left over stay empty.
struct OfdmImLayout : OfdmImOptions {
  struct Pilot {
    int subcarrier;
    Complex<double> value;
  };

  OfdmImLayout(const OfdmImOptions& options, int code_bits)
      : OfdmImOptions(checked(options)),
        alphabet({points()}, patterns()),
        subblocks((subcarriers - pilots) / alphabet.slots()),
        turns(std::min(symmetry_of(order), coordinate_interleaving ? 4 : order)),
        step_variance(assumed_step_variance()) {
    if (coordinate_interleaving) pairs.emplace(points(), patterns());
    const int occupied = subblocks * (alphabet.slots() == 1 ? 1 : active);
    amplitude = std::sqrt(subcarriers /
                          (pilots > 0 ? occupied + pilots : occupied + 1 - alphabet.energy(0)));
    shape.bits_per_symbol = subblocks * alphabet.bits();
    shape.symbols = divide_up(code_bits, shape.bits_per_symbol);
    require_between(static_cast<long long>(shape.symbols) * period(), 1, FrameShape::kMaxSamples,
                    "the number of samples in a frame");
    shape.samples = shape.symbols * period();
    shape.csi = shape.symbols * taps;
    shape.phases = shape.symbols * subcarriers;
    require(phase_spectrum.empty() || (std::has_single_bit(phase_spectrum.size()) &&
                                       std::ssize(phase_spectrum) >= std::max(shape.samples, 64)),
            "phase_spectrum must have a power of two of bins, and no fewer than the samples");
    place_pilots_and_slots();
  }

  [[nodiscard]] int period() const { return prefix + subcarriers; }
  /// The mean square of the phase about its mean over one symbol.
  [[nodiscard]] double phase_spread() const { return step_variance * subcarriers / 6; }
  /// Whether slot i of a symbol is on subcarrier i.
  [[nodiscard]] bool in_order() const { return pilots == 0 && !subcarrier_interleaving; }

  Alphabet alphabet;  ///< before any coordinate interleaving
  std::optional<CoordinatePairs> pairs;
  int subblocks;
  int turns;             ///< rotations that the data alone cannot tell apart
  double step_variance;  ///< of the walk that the receivers assume
  double amplitude = 0;  ///< scales the subcarriers so that the samples have unit mean power
  FrameShape shape;
  std::vector<Pilot> comb;
  std::vector<int> carriers;  ///< by subblock and slot

 private:
  static OfdmImOptions checked(const OfdmImOptions& options) {
    const int size = options.subcarriers;
    require_power_of_two(size, 4, kMaxSubcarriers, "subcarriers");
    require_between(options.prefix, 0, size, "prefix");
    require_between(options.taps, 1, size, "taps");
    if (options.pilots != 0) require_power_of_two(options.pilots, 1, size / 2, "pilots");
    require_between(options.group, 1, std::min(size - options.pilots, Alphabet::kMaxSlots),
                    "group");
    require_between(options.dct_terms, 1, std::min(size, kMaxDctTerms), "dct_terms");
    require(options.phase_noise_deg >= 0 && options.phase_noise_deg <= 180,
            "phase_noise_deg must be between 0 and 180");
    require(std::abs(options.rotation_deg) <= 360, "rotation_deg must be between -360 and 360");
    require(std::abs(options.cfo) <= 0.5, "cfo must be between -0.5 and 0.5");
    require(options.csi_error >= 0 && options.csi_error <= 1, "csi_error must be between 0 and 1");
    require(!options.coordinate_interleaving || options.active >= 2,
            "coordinate_interleaving pairs active subcarriers, so active must be at least 2");
    return options;
  }

  [[nodiscard]] Constellation points() const {
    Constellation turned = constellation(order);
    if (rotation_deg == 0) return turned;
    for (auto& point : turned) {
      const auto [re, im] = Complex{point.real(), point.imag()} * unit_phasor(rotation_deg / 360);
      point = {re, im};
    }
    return turned;
  }

  /// With every subcarrier active and on its own, there is nothing to group.
  [[nodiscard]] std::vector<std::vector<int>> patterns() const {
    const bool plain = active == group && !coordinate_interleaving;
    return plain ? Alphabet::index_patterns(1, 1) : Alphabet::index_patterns(group, active);
  }

  /// An offset counts as the walk that strays as far from its mean over a symbol.
  [[nodiscard]] double assumed_step_variance() const {
    const double step = phase_noise_deg * std::numbers::pi / 180;
    const double slope = 2 * std::numbers::pi * cfo / subcarriers;
    return step * step + slope * slope * subcarriers / 2;
  }

  /// The pilots are a chirp, which spreads their energy evenly in time.
  void place_pilots_and_slots() {
    comb.push_back({0, {1, 0}});
    for (int i = 1; i < pilots; ++i) {
      comb.push_back({i * subcarriers / pilots, unit_phasor(0.5 * i * i / pilots)});
    }
    const int slots = alphabet.slots();
    for (int i = 0; i < subblocks * slots; ++i) {
      const int rank = subcarrier_interleaving ? i % slots * subblocks + i / slots : i;
      carriers.push_back(pilots == 0 ? rank : rank + 1 + rank / (subcarriers / pilots - 1));
    }
  }
};

}  // namespace turborx::inline TURBORX_TARGET
