#include "turborx/links/ofdm_im/coordinate_pairs.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "turborx/num/require.hpp"

namespace turborx {
namespace {

using Place = CoordinatePairs::Place;
using Patterns = std::vector<std::vector<int>>;

std::vector<Place> places_in(const std::vector<int>& pattern) {
  std::vector<Place> places;
  for (int slot = 0; slot < std::ssize(pattern); ++slot) {
    if (pattern[slot] == Alphabet::kIdle) continue;
    places.push_back({slot, slot});
    if (places.size() % 2 == 0) std::swap(places.back().im, places[places.size() - 2].im);
  }
  return places;
}

/// Sorted by their real slots, so that the bits fill them in the transmitter's order.
std::vector<Place> all_places(const Patterns& patterns) {
  std::set<Place> places;
  for (const auto& pattern : patterns) {
    for (const Place place : places_in(pattern)) places.insert(place);
  }
  require(places.size() <= Alphabet::kMaxSlots,
          "coordinate_interleaving pairs these subcarriers in more than " +
              std::to_string(Alphabet::kMaxSlots) + " ways; a group of up to 8 always fits");
  return {places.begin(), places.end()};
}

Patterns by_place(const Patterns& patterns, const std::vector<Place>& places) {
  Patterns result;
  for (const auto& pattern : patterns) {
    auto& taken = result.emplace_back(places.size(), Alphabet::kIdle);
    for (const Place place : places_in(pattern)) {
      taken[std::ranges::find(places, place) - places.begin()] = 0;
    }
  }
  return result;
}

}  // namespace

void interleave_coordinates(std::span<std::complex<float>> subblock) {
  std::complex<float>* waiting = nullptr;
  for (auto& symbol : subblock) {
    if (symbol == 0.0F) continue;
    if (waiting != nullptr) {
      const float own = symbol.imag();
      symbol.imag(waiting->imag());
      waiting->imag(own);
    }
    waiting = waiting == nullptr ? &symbol : nullptr;
  }
}

CoordinatePairs::CoordinatePairs(const Constellation& points, const Patterns& patterns)
    : places(all_places(patterns)),
      alphabet({points}, by_place(patterns, places), /*split_axes=*/false) {}

}  // namespace turborx
