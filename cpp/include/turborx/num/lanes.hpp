// Vector lanes on the compiler's vector extensions. This is the only file that names an intrinsic.
//
// Whatever includes it is compiled once for each instruction set, and lives in the namespace
// TURBORX_TARGET so that the linker keeps the copies apart.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>

#include "turborx/num/isa.hpp"

#ifdef __AVX512BW__
#define TURBORX_TARGET avx512
#define TURBORX_X86(operation) _mm512_##operation
#elif defined(__AVX2__)
#define TURBORX_TARGET avx2
#define TURBORX_X86(operation) _mm256_##operation
#elif defined(__SSE4_2__)
#define TURBORX_TARGET baseline
#define TURBORX_X86(operation) _mm_##operation
#else
#define TURBORX_TARGET baseline
#endif

#ifdef TURBORX_X86
// GCC 12 warns about the undefined operands in its own AVX-512 header.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wuninitialized"
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#include <immintrin.h>
#pragma GCC diagnostic pop
#endif

#define TURBORX_INLINE [[gnu::always_inline]] inline
#define TURBORX_INLINE_LAMBDA __attribute__((always_inline))

namespace turborx::inline TURBORX_TARGET {

inline constexpr Isa kIsa = Isa::TURBORX_TARGET;
inline constexpr int kVectorBytes = 16 << static_cast<int>(kIsa);

/// 32-bit lanes of the widest set. Layouts that must not depend on the set use multiples of it.
inline constexpr int kWidestLanes = 16;

template <class T, int Bytes>
struct VectorOf {
  using Type [[gnu::vector_size(Bytes)]] = T;
};

template <class T>
using Lanes = VectorOf<T, kVectorBytes>::Type;

template <class T>
inline constexpr int kLanesOf = kVectorBytes / static_cast<int>(sizeof(T));

template <class V>
concept Vector = !std::is_class_v<V> && sizeof(V) == kVectorBytes;

template <Vector V>
using Element = std::remove_cvref_t<decltype(std::declval<V>()[0])>;

/// What a comparison gives: all ones in the lanes where it holds.
template <Vector V>
using Mask = decltype(std::declval<V>() < std::declval<V>());

constexpr int divide_up(int count, int size) { return (count + size - 1) / size; }
constexpr int round_up(int count, int size) { return divide_up(count, size) * size; }

template <class To, class From>
TURBORX_INLINE To bits_as(From value) {
  return __builtin_bit_cast(To, value);
}

template <class T>
TURBORX_INLINE Lanes<T> splat(T value) {
  return value - Lanes<T>{};
}

template <class T>
TURBORX_INLINE Lanes<T> load(const T* from) {
  Lanes<T> value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <Vector V>
TURBORX_INLINE void store(Element<V>* to, V value) {
  std::memcpy(to, &value, sizeof value);
}

template <Vector V>
TURBORX_INLINE V min(V a, V b) {
#ifdef TURBORX_X86
  if constexpr (std::is_same_v<Element<V>, float>) return TURBORX_X86(min_ps)(a, b);
#endif
  return a < b ? a : b;
}

template <Vector V>
TURBORX_INLINE V max(V a, V b) {
#ifdef TURBORX_X86
  if constexpr (std::is_same_v<Element<V>, float>) return TURBORX_X86(max_ps)(a, b);
#endif
  return a > b ? a : b;
}

template <Vector V>
TURBORX_INLINE V clamp(V value, V lowest, V highest) {
  return min(max(value, lowest), highest);
}

template <Vector V>
TURBORX_INLINE V abs(V value) {
  if constexpr (std::is_integral_v<Element<V>>) {
    return value < 0 ? -value : value;
  } else {
    return bits_as<V>(bits_as<Mask<V>>(value) & ~bits_as<Mask<V>>(-V{}));
  }
}

template <Vector V>
TURBORX_INLINE V select(Mask<V> mask, V where_set, V elsewhere) {
  return mask ? where_set : elsewhere;
}

template <Vector V>
TURBORX_INLINE bool any(V mask) {
  const auto words = bits_as<Lanes<std::uint64_t>>(mask);
  std::uint64_t merged = 0;
  for (int i = 0; i < kLanesOf<std::uint64_t>; ++i) merged |= words[i];
  return merged != 0;
}

template <Vector V>
TURBORX_INLINE V sqrt(V value) {
#ifdef TURBORX_X86
  if constexpr (std::is_same_v<Element<V>, float>) return TURBORX_X86(sqrt_ps)(value);
#endif
  for (int i = 0; i < kLanesOf<Element<V>>; ++i) value[i] = std::sqrt(value[i]);
  return value;
}

/// The full products of the low, signed halves of each 64-bit lane.
TURBORX_INLINE Lanes<std::int64_t> multiply_halves(Lanes<std::int64_t> a, Lanes<std::int64_t> b) {
#ifdef TURBORX_X86
  using Register = Lanes<long long>;
  return bits_as<Lanes<std::int64_t>>(
      TURBORX_X86(mul_epi32)(bits_as<Register>(a), bits_as<Register>(b)));
#else
  return ((a << 32) >> 32) * ((b << 32) >> 32);
#endif
}

/// The full products of the low, unsigned halves of each 64-bit lane.
TURBORX_INLINE Lanes<std::uint64_t> multiply_halves(Lanes<std::uint64_t> a,
                                                    Lanes<std::uint64_t> b) {
#ifdef TURBORX_X86
  using Register = Lanes<long long>;
  return bits_as<Lanes<std::uint64_t>>(
      TURBORX_X86(mul_epu32)(bits_as<Register>(a), bits_as<Register>(b)));
#else
  return (a & 0xffffffffU) * (b & 0xffffffffU);
#endif
}

/// a b / 2^15, with ties rounded up.
TURBORX_INLINE Lanes<std::int16_t> multiply_q15(Lanes<std::int16_t> a, Lanes<std::int16_t> b) {
#ifdef TURBORX_X86
  using Register = Lanes<long long>;
  return bits_as<Lanes<std::int16_t>>(
      TURBORX_X86(mulhrs_epi16)(bits_as<Register>(a), bits_as<Register>(b)));
#else
  for (int i = 0; i < kLanesOf<std::int16_t>; ++i) {
    a[i] = static_cast<std::int16_t>((a[i] * b[i] + (1 << 14)) >> 15);
  }
  return a;
#endif
}

TURBORX_INLINE Lanes<std::int32_t> gather(const std::int32_t* table, Lanes<std::int32_t> index) {
  using Result = Lanes<std::int32_t>;
#ifdef __AVX512BW__
  return bits_as<Result>(_mm512_i32gather_epi32(bits_as<__m512i>(index), table, 4));
#elif defined(__AVX2__)
  return bits_as<Result>(_mm256_i32gather_epi32(table, bits_as<__m256i>(index), 4));
#else
  return Result{table[index[0]], table[index[1]], table[index[2]], table[index[3]]};
#endif
}

}  // namespace turborx::inline TURBORX_TARGET
