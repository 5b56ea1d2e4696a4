// Independent vectors that take each step of a long chain together. A processor finds little
// overlap by itself when one such chain follows another.
#pragma once

#include <array>
#include <utility>

#include "turborx/num/lanes.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class V, std::size_t N>
using Several = std::array<V, N>;

/// `step(i)` for each of N vectors.
template <std::size_t N, class Step>
TURBORX_INLINE auto each(const Step& step) {
  return [&]<int... I>(std::integer_sequence<int, I...>) TURBORX_INLINE_LAMBDA {
    return Several<decltype(step(0)), N>{step(I)...};
  }(std::make_integer_sequence<int, N>{});
}

}  // namespace turborx::inline TURBORX_TARGET
