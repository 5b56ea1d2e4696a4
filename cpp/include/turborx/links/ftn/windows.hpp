// The overlapping windows that `ep` works in.
#pragma once

#include "turborx/links/ftn/tap_table.hpp"

namespace turborx::inline TURBORX_TARGET {

inline constexpr int kLongestHop = 128;

/// Windows are triangles two hops wide, centred on the columns' starts, so they add up to one. A
/// window's taps act on its share of the symbols, which makes the channel piecewise linear in time.
inline BlockGeometry window_geometry(const FtnLayout& layout) {
  constexpr int kLeastMargin = 64;  // on each side, for the pulse and the equaliser's response
  constexpr double kMostCyclesInAHop = 0.065;  // A straight line is then good to about -45 dB.
  int hop = kLongestHop;
  while (hop > 4 && hop * layout.sample_doppler > kMostCyclesInAHop) hop /= 2;
  const auto size = static_cast<int>(std::bit_ceil(0U + 2 * hop + layout.taps + 2 * kLeastMargin));
  return {hop, size, -(size - layout.taps) / 2, divide_up(layout.length, hop) + 1};
}

inline double triangle(int offset, int hop) {
  return 1 - std::abs(offset) / static_cast<double>(hop);
}

template <class T>
struct WindowedChannel {
  WindowedChannel(const FtnLayout& layout, const BlockGeometry& geometry)
      : taps(geometry.columns, layout.taps) {}

  TapTable<T> taps;  ///< tap l of a window is the channel's, l samples after the window's centre
  std::vector<T> weights;  ///< of the eigenvectors, by mode and then as a row of taps
  T error = 0;             ///< the estimate's variance, summed over the taps
  T noise_var = 0;
  T echo = 0;  ///< how much of a symbol's own mean comes back to it through the estimate
};

}  // namespace turborx::inline TURBORX_TARGET
