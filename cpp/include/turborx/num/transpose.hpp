// Between rows of floats, such as OFDM symbols, and vectors that hold a row in each lane.
#pragma once

#include "turborx/num/lanes.hpp"

namespace turborx::inline TURBORX_TARGET {
namespace detail {

inline constexpr int kTile = kLanesOf<float>;
using Tile = std::array<Lanes<float>, kTile>;

/// The lanes of `a` and `b` in turn, from lane `First` on.
template <int First, int... I>
TURBORX_INLINE Lanes<float> zip(Lanes<float> a, Lanes<float> b,
                                std::integer_sequence<int, I...> /*lanes*/) {
  return __builtin_shufflevector(a, b, (First + I / 2 + I % 2 * kTile)...);
}

/// Perfect shuffles, as many as a lane's number has bits.
TURBORX_INLINE void transpose(Tile& tile) {
  constexpr auto kAll = std::make_integer_sequence<int, kTile>{};
#pragma GCC unroll 4
  for (int shuffled = 1; shuffled < kTile; shuffled *= 2) {
    const Tile before = tile;
#pragma GCC unroll 8
    for (int i = 0; i < kTile / 2; ++i) {
      tile[2 * i] = zip<0>(before[i], before[i + kTile / 2], kAll);
      tile[2 * i + 1] = zip<kTile / 2>(before[i], before[i + kTile / 2], kAll);
    }
  }
}

}  // namespace detail

/// Two vectors' worth of floats: lane 0 of `a`, lane 0 of `b`, lane 1 of `a`, and so on.
TURBORX_INLINE void store_interleaved(float* to, Lanes<float> a, Lanes<float> b) {
  using detail::kTile;
  store(to, detail::zip<0>(a, b, std::make_integer_sequence<int, kTile>{}));
  store(to + kTile, detail::zip<kTile / 2>(a, b, std::make_integer_sequence<int, kTile>{}));
}

/// `count` rows of `size` floats, at most one for each lane.
template <class Float>
struct FloatRows {
  Float* first;
  int stride;
  int count;
  int size;
};

/// Calls `put(i, vector)` with each row's float i. Lanes without a row hold zero.
template <class Put>
void rows_to_lanes(const FloatRows<const float>& rows, const Put& put) {
  using detail::kTile;
  int done = 0;
  for (; done + kTile <= rows.size; done += kTile) {
    detail::Tile tile;
#pragma GCC unroll 16
    for (int row = 0; row < kTile; ++row) {
      tile[row] = row < rows.count ? load(rows.first + row * rows.stride + done) : Lanes<float>{};
    }
    detail::transpose(tile);
#pragma GCC unroll 16
    for (int i = 0; i < kTile; ++i) put(done + i, tile[i]);
  }
  for (; done < rows.size; ++done) {
    Lanes<float> vector{};
    for (int row = 0; row < rows.count; ++row) vector[row] = rows.first[row * rows.stride + done];
    put(done, vector);
  }
}

/// `vectors` holds one for each float of a row.
inline void lanes_to_rows(const float* vectors, const FloatRows<float>& rows) {
  using detail::kTile;
  int done = 0;
  for (; done + kTile <= rows.size; done += kTile) {
    detail::Tile tile;
#pragma GCC unroll 16
    for (int i = 0; i < kTile; ++i) tile[i] = load(vectors + (done + i) * kTile);
    detail::transpose(tile);
#pragma GCC unroll 16
    for (int row = 0; row < kTile; ++row) {
      if (row < rows.count) store(rows.first + row * rows.stride + done, tile[row]);
    }
  }
  for (; done < rows.size; ++done) {
    for (int row = 0; row < rows.count; ++row) {
      rows.first[row * rows.stride + done] = vectors[done * kTile + row];
    }
  }
}

}  // namespace turborx::inline TURBORX_TARGET
