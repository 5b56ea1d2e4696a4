// Vector lanes on the compiler's vector extensions. This is the only file that names an intrinsic.
//
// Whatever includes it is compiled once for each instruction set, and lives in the namespace
// TURBORX_TARGET so that the linker keeps the copies apart.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <tuple>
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
/// Sixteen vector registers, and not 32.
#if defined(TURBORX_X86) && !defined(__AVX512BW__)
inline constexpr bool kFewRegisters = true;
#else
inline constexpr bool kFewRegisters = false;
#endif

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

template <int Bytes>
using SignedOf =
    std::tuple_element_t<std::countr_zero(unsigned{Bytes}),
                         std::tuple<std::int8_t, std::int16_t, std::int32_t, std::int64_t>>;

constexpr int divide_up(int count, int size) { return (count + size - 1) / size; }
constexpr int round_up(int count, int size) { return divide_up(count, size) * size; }

template <class To, class From>
TURBORX_INLINE To bits_as(From value) {
  return __builtin_bit_cast(To, value);
}

/// The same value, but the compiler works anything out from it afresh. One operation is cheaper
/// than keeping an earlier result on the stack.
template <Vector V>
TURBORX_INLINE V afresh(V value) {
#ifdef TURBORX_X86
  if constexpr (kFewRegisters) asm("" : "+x"(value));
#endif
  return value;
}

template <class T>
TURBORX_INLINE Lanes<T> splat(T value) {
  return value - Lanes<T>{};
}

template <class V>
TURBORX_INLINE V load_as(const void* from) {
  V value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class V>
TURBORX_INLINE void store_as(void* to, V value) {
  std::memcpy(to, &value, sizeof value);
}

template <class T>
TURBORX_INLINE Lanes<T> load(const T* from) {
  return load_as<Lanes<T>>(from);
}

template <Vector V>
TURBORX_INLINE void store(Element<V>* to, V value) {
  store_as(to, value);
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

/// a b + c, in one rounding where the processor can. Its last bit therefore depends on the
/// instruction set, so it is for floating-point receivers, and never for a source or a channel.
template <Vector V>
TURBORX_INLINE V multiply_add(V a, V b, V c) {
#if defined(__AVX512BW__) || (defined(__AVX2__) && defined(__FMA__))
  if constexpr (std::is_same_v<Element<V>, float>) return TURBORX_X86(fmadd_ps)(a, b, c);
#endif
  return a * b + c;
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

TURBORX_INLINE Lanes<std::int8_t> add_saturating(Lanes<std::int8_t> a, Lanes<std::int8_t> b) {
#ifdef TURBORX_X86
  using Register = Lanes<long long>;
  return bits_as<Lanes<std::int8_t>>(
      TURBORX_X86(adds_epi8)(bits_as<Register>(a), bits_as<Register>(b)));
#else
  const Lanes<std::int8_t> zero{};
  return clamp(a, -128 - min(b, zero), 127 - max(b, zero)) + b;
#endif
}

TURBORX_INLINE Lanes<std::int8_t> subtract_saturating(Lanes<std::int8_t> a, Lanes<std::int8_t> b) {
#ifdef TURBORX_X86
  using Register = Lanes<long long>;
  return bits_as<Lanes<std::int8_t>>(
      TURBORX_X86(subs_epi8)(bits_as<Register>(a), bits_as<Register>(b)));
#else
  const Lanes<std::int8_t> zero{};
  return clamp(a, -128 + max(b, zero), 127 + min(b, zero)) - b;
#endif
}

/// Of 8-bit or 16-bit lanes. It is right for the lowest value too.
template <Vector V>
TURBORX_INLINE auto unsigned_abs(V value) {
  using Result = Lanes<std::make_unsigned_t<Element<V>>>;
#ifdef TURBORX_X86
  const auto bits = bits_as<Lanes<long long>>(value);
  return bits_as<Result>(sizeof(Element<V>) == 1 ? TURBORX_X86(abs_epi8)(bits)
                                                 : TURBORX_X86(abs_epi16)(bits));
#else
  return value < 0 ? -bits_as<Result>(value) : bits_as<Result>(value);
#endif
}

/// Of 8-bit or 16-bit lanes.
template <Vector V>
TURBORX_INLINE V negated_where_negative(V value, V signs) {
#ifdef __AVX512BW__
  const auto bits = bits_as<__m512i>(value);
  const auto by = bits_as<__m512i>(signs);
  return bits_as<V>(
      sizeof(Element<V>) == 1
          ? _mm512_mask_sub_epi8(bits, _mm512_cmplt_epi8_mask(by, __m512i{}), __m512i{}, bits)
          : _mm512_mask_sub_epi16(bits, _mm512_cmplt_epi16_mask(by, __m512i{}), __m512i{}, bits));
#elif defined(TURBORX_X86)
  const auto bits = bits_as<Lanes<long long>>(value);
  const auto by = bits_as<Lanes<long long>>(signs | 1);
  return bits_as<V>(sizeof(Element<V>) == 1 ? TURBORX_X86(sign_epi8)(bits, by)
                                            : TURBORX_X86(sign_epi16)(bits, by));
#else
  return signs < 0 ? -value : value;
#endif
}

/// The counts are read as unsigned, and so may pass the highest signed value.
template <Vector V>
TURBORX_INLINE V incremented_where(V mask, V counts) {
  const auto wrapping = bits_as<Lanes<std::make_unsigned_t<Element<V>>>>(counts);
  if constexpr (kIsa == Isa::avx512) return bits_as<V>(mask ? wrapping + 1 : wrapping);
  return bits_as<V>(wrapping - bits_as<decltype(wrapping + 0)>(mask));
}

/// Bit i is set if integer lane i is negative.
template <Vector V>
TURBORX_INLINE std::uint64_t sign_bits(V values) {
#ifdef __AVX512BW__
  if constexpr (sizeof(Element<V>) == 1) return _mm512_movepi8_mask(bits_as<__m512i>(values));
#elif defined(TURBORX_X86)
  if constexpr (sizeof(Element<V>) == 1) {
    return static_cast<std::uint32_t>(
        TURBORX_X86(movemask_epi8)(bits_as<Lanes<long long>>(values)));
  }
#endif
  if (!any(values < 0)) return 0;
  constexpr int kLanes = kLanesOf<Element<V>>;
  const auto lanes = bits_as<std::array<Element<V>, kLanes>>(values);
  std::uint64_t bits = 0;
  for (int i = 0; i < kLanes; ++i) bits |= std::uint64_t{lanes[i] < 0} << i;
  return bits;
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
