#include <algorithm>
#include <cmath>
#include <random>

#include "turborx/links/underwater/link.hpp"
#include "turborx/num/require.hpp"

namespace turborx {
namespace {

enum class Role : std::uint8_t { data, pilot, null };

int checked_prefix(const UnderwaterOptions& options) {
  require_power_of_two(options.tones, UnderwaterOptions::kMinTones, UnderwaterOptions::kMaxTones,
                       "tones");
  require_between(options.pilots, 8, options.tones / 2, "pilots");
  require_between(options.nulls, 4, options.tones / 4, "nulls");
  require(options.bandwidth >= 1 && options.bandwidth <= 1e7,
          "bandwidth must be between 1 Hz and 10 MHz");
  const double samples = std::round(options.prefix_ms * options.bandwidth / 1000);
  require(samples >= 1 && samples <= options.tones,
          "prefix_ms must be at least one sample, 1 / bandwidth, and at most a symbol, "
          "tones / bandwidth");
  return static_cast<int>(samples);
}

/// One in each of `pilots` equal stretches of the band: at its start, or anywhere in it.
void place_pilots(const UnderwaterOptions& options, std::vector<Role>& roles) {
  std::minstd_rand random;  // NOLINT(bugprone-random-generator-seed): it is part of the link.
  for (int i = 0; i < options.pilots; ++i) {
    const int first = i * options.tones / options.pilots;
    const int width = (i + 1) * options.tones / options.pilots - first;
    roles[first + (options.irregular_pilots ? random() % width : 0)] = Role::pilot;
  }
}

/// A quarter at each edge of the band, and the rest spread evenly between.
void place_nulls(int nulls, std::vector<Role>& roles) {
  const int size = static_cast<int>(roles.size());
  const auto take_first_free = [&](int tone, int step) {
    while (roles[tone] != Role::data) tone = (tone + step + size) % size;
    roles[tone] = Role::null;
    return tone;
  };
  int guard = 0;
  for (int i = 0; i < nulls / 4; ++i) {
    guard = take_first_free(0, 1) + 1;
    take_first_free(size - 1, -1);
  }
  const int inner = nulls - nulls / 4 * 2;
  for (int i = 0; i < inner; ++i) {
    take_first_free(guard + (2 * i + 1) * (size - 2 * guard) / (2 * inner), 1);
  }
}

}  // namespace

TonePlan::TonePlan(const UnderwaterOptions& options)
    : size(options.tones),
      prefix(checked_prefix(options)),
      // A comb of pilots sees delays that are `pilots` samples apart as one.
      window(options.irregular_pilots ? prefix : std::min(prefix, options.pilots - 1)) {
  std::vector roles(size, Role::data);
  place_pilots(options, roles);
  place_nulls(options.nulls, roles);
  for (int tone = 0; tone < size; ++tone) {
    if (roles[tone] == Role::pilot) pilots.push_back(tone);
    if (roles[tone] == Role::null) nulls.push_back(tone);
    if (roles[tone] == Role::data) data.push_back(tone);
  }
}

}  // namespace turborx
