// exp, log, sine and cosine over lanes, good to a few units in the last place.
//
// All but the quick ones use IEEE add, multiply and divide alone, so every processor gets the same
// bits.
#pragma once

#include <array>
#include <limits>
#include <numbers>

#include "turborx/num/complex.hpp"
#include "turborx/num/several.hpp"

namespace turborx::inline TURBORX_TARGET {
namespace detail {

template <class T>
inline constexpr int kMantissaBits = std::numeric_limits<T>::digits - 1;

/// Adding this rounds to an integer, which lands in the low bits of the sum.
template <class T>
inline constexpr T kRounder = static_cast<T>(3LL << (kMantissaBits<T> - 1));

template <class T>
constexpr int terms(int for_float, int for_double) {
  return std::is_same_v<T, float> ? for_float : for_double;
}

/// sign^i / (first + step i)!
template <class T, int Count>
constexpr std::array<T, Count> taylor(int first, int step, double sign) {
  std::array<T, Count> coefficients{};
  for (int i = 0; i < Count; ++i) {
    double value = i % 2 == 0 ? 1 : sign;
    for (int factor = 2; factor <= first + step * i; ++factor) value /= factor;
    coefficients[i] = static_cast<T>(value);
  }
  return coefficients;
}

/// Estrin's scheme, whose chain of dependent operations is shorter than Horner's.
template <Vector V, class Coefficient, std::size_t Count>
TURBORX_INLINE V polynomial(V x, const std::array<Coefficient, Count>& coefficients) {
  std::array<V, (Count + 1) / 2> pairs;
#pragma GCC unroll 10
  for (std::size_t i = 0; i < Count / 2; ++i) {
    pairs[i] = coefficients[2 * i] + x * coefficients[2 * i + 1];
  }
  if constexpr (Count % 2 == 1) pairs.back() = coefficients.back() - V{};
  if constexpr (Count <= 2) {
    return pairs[0];
  } else {
    return polynomial(x * x, pairs);
  }
}

/// Horner's scheme, which takes the fewest operations.
template <Vector V, std::size_t N, std::size_t Count>
TURBORX_INLINE Several<V, N> fused_polynomial(const Several<V, N>& x,
                                              const std::array<Element<V>, Count>& coefficients) {
  auto sum = each<N>([&](int /*i*/) TURBORX_INLINE_LAMBDA { return splat(coefficients.back()); });
#pragma GCC unroll 10
  for (std::size_t power = Count - 1; power > 0; --power) {
    const V next = splat(coefficients[power - 1]);
    sum = each<N>([&](int i) TURBORX_INLINE_LAMBDA { return multiply_add(sum[i], x[i], next); });
  }
  return sum;
}

/// log((1 + s) / (1 - s)) for small s.
template <int Count, Vector V>
TURBORX_INLINE V twice_atanh(V s) {
  constexpr auto kSeries = [] {
    std::array<Element<V>, Count> series{};
    for (int i = 0; i < Count; ++i) series[i] = static_cast<Element<V>>(2.0 / (2 * i + 1));
    return series;
  }();
  return s * polynomial(s * s, kSeries);
}

}  // namespace detail

/// exp() stays at exp(-kExpRange) below this, which keeps float32 clear of denormals.
inline constexpr int kExpRange = 80;

/// For x up to kExpRange.
template <Vector V>
TURBORX_INLINE V exp(V x) {
  using T = Element<V>;
  constexpr auto kSeries = detail::taylor<T, detail::terms<T>(7, 14)>(0, 1, 1);
  // log 2 in two parts, the first so short that its multiples are exact.
  constexpr T kLog2High = 0.693359375;
  constexpr T kLog2Low = static_cast<T>(-2.1219444005469058277e-4);
  x = max(x, splat<T>(-kExpRange));
  const V shifted = x * std::numbers::log2e_v<T> + detail::kRounder<T>;
  const V octaves = shifted - detail::kRounder<T>;
  const V rest = detail::polynomial(x - octaves * kLog2High - octaves * kLog2Low, kSeries);
  return bits_as<V>(bits_as<Mask<V>>(rest) +
                    (bits_as<Mask<V>>(shifted) << detail::kMantissaBits<T>));
}

/// For positive, normal x.
template <Vector V>
TURBORX_INLINE V log(V x) {
  using T = Element<V>;
  const auto bits = bits_as<Mask<V>>(x);
  const auto root_half = bits_as<Mask<V>>(splat<T>(std::numbers::sqrt2_v<T> / 2));
  const auto octaves = (bits - root_half) >> detail::kMantissaBits<T>;
  const V rest = bits_as<V>(bits - (octaves << detail::kMantissaBits<T>));
  return __builtin_convertvector(octaves, V) * std::numbers::ln2_v<T> +
         detail::twice_atanh<detail::terms<T>(4, 11)>((rest - 1) / (rest + 1));
}

/// exp(-x) for x >= 0, for receivers: see multiply_add(). It stays at exp(-kExpRange).
template <Vector V, std::size_t N>
TURBORX_INLINE Several<V, N> quick_exp_negative(const Several<V, N>& x) {
  if constexpr (std::is_same_v<Element<V>, float>) {
    // A minimax fit to 2^r on [-1/2, 1/2], within 2e-7.
    constexpr std::array kFit{1.0F,          0.693146978F,   0.240222421F,
                              0.0555073375F, 0.00967151305F, 0.00132647273F};
    const V rounder = splat(detail::kRounder<float>);
    const V slope = splat(-std::numbers::log2e_v<float>);
    Several<V, N> shifted;
    const auto rest = each<N>([&](int i) TURBORX_INLINE_LAMBDA {
      const V held = min(x[i], splat<float>(kExpRange));
      shifted[i] = multiply_add(held, slope, rounder);
      return multiply_add(held, slope, rounder - shifted[i]);
    });
    const auto fitted = detail::fused_polynomial(rest, kFit);
    return each<N>([&](int i) TURBORX_INLINE_LAMBDA {
      return bits_as<V>(bits_as<Mask<V>>(fitted[i]) +
                        (bits_as<Mask<V>>(shifted[i]) << detail::kMantissaBits<float>));
    });
  } else {
    return each<N>([&](int i) { return exp(-x[i]); });
  }
}

/// log(a / b) with one division, for receivers. a, b and their ratio are positive and normal.
template <Vector V, std::size_t N>
TURBORX_INLINE Several<V, N> quick_log_of_ratio(const Several<V, N>& a, const Several<V, N>& b) {
  if constexpr (std::is_same_v<Element<V>, float>) {
    constexpr int kMantissa = detail::kMantissaBits<float>;
    constexpr std::array kTwiceAtanh{2.0F, 2.0F / 3, 2.0F / 5, 2.0F / 7};
    Several<V, N> whole;
    const auto s = each<N>([&](int i) TURBORX_INLINE_LAMBDA {
      // The difference of two floats' bits is within 0.09 of that of their base-2 logarithms.
      const auto gap = bits_as<Mask<V>>(a[i]) - bits_as<Mask<V>>(b[i]);
      const auto octaves = (gap + (1 << (kMantissa - 1))) & -(1 << kMantissa);
      const V near = bits_as<V>(bits_as<Mask<V>>(b[i]) + octaves);
      whole[i] =
          __builtin_convertvector(octaves, V) * (std::numbers::ln2_v<float> / (1 << kMantissa));
      return (a[i] - near) / (a[i] + near);
    });
    const auto squares = each<N>([&](int i) TURBORX_INLINE_LAMBDA { return s[i] * s[i]; });
    const auto fitted = detail::fused_polynomial(squares, kTwiceAtanh);
    return each<N>([&](int i)
                       TURBORX_INLINE_LAMBDA { return multiply_add(s[i], fitted[i], whole[i]); });
  } else {
    return each<N>([&](int i) { return log(a[i] / b[i]); });
  }
}

/// log(1 + exp(-x)) for x >= 0: what log(e^a + e^b) adds to the larger of a and b.
/// `Quick` is for receivers: see multiply_add().
template <bool Quick = false, Vector V>
TURBORX_INLINE V log1p_exp_negative(V x) {
  if constexpr (std::is_same_v<Element<V>, float>) {
    // The demapper's hottest function. A minimax fit to its fourth root on [0, 20] takes half the
    // work of the series, and is within 3e-7 absolutely.
    constexpr std::array kAbove{0.912444287F, -0.0367135636F, 0.057190026F, -0.00522904742F,
                                0.000135341978F};
    constexpr std::array kBelow{1.0F, 0.140099633F, 0.0916449857F, 0.0074412667F, 0.00100973063F};
    x = min(x, splat(20.0F));
    const auto at_x = [x](const auto& fit) TURBORX_INLINE_LAMBDA {
      return Quick ? detail::fused_polynomial(Several<V, 1>{x}, fit)[0]
                   : detail::polynomial(x, fit);
    };
    const V root = at_x(kAbove) / at_x(kBelow);
    return (root * root) * (root * root);
  } else {
    const V small = exp(-x);
    return detail::twice_atanh<17>(small / (small + 2));
  }
}

/// exp(2 pi j turns)
template <Vector V>
TURBORX_INLINE Complex<V> phasor_of_turns(V turns) {
  using T = Element<V>;
  constexpr auto kCosine = detail::taylor<T, detail::terms<T>(5, 9)>(0, 2, -1);
  constexpr auto kSine = detail::taylor<T, detail::terms<T>(5, 9)>(1, 2, -1);
  const V shifted = turns * 4 + detail::kRounder<T>;
  const V angle = (turns * 4 - (shifted - detail::kRounder<T>)) * (std::numbers::pi_v<T> / 2);
  const V cosine = detail::polynomial(angle * angle, kCosine);
  const V sine = angle * detail::polynomial(angle * angle, kSine);
  const auto quarters = bits_as<Mask<V>>(shifted);
  const auto turned = select((quarters & 1) != 0, Complex{-sine, cosine}, Complex{cosine, sine});
  return select((quarters & 2) != 0, Complex{-turned.re, -turned.im}, turned);
}

template <Vector V>
TURBORX_INLINE Complex<V> phasor_of_radians(V radians) {
  return phasor_of_turns(radians * (std::numbers::inv_pi_v<Element<V>> / 2));
}

/// One phasor in double precision, for constants.
inline Complex<double> unit_phasor(double turns) {
  const auto phasor = phasor_of_turns(splat(turns));
  return {phasor.re[0], phasor.im[0]};
}

/// The same bits on every processor, which the standard library does not promise.
inline double portable_log(double x) { return log(splat(x))[0]; }
inline double portable_exp(double x) { return exp(splat(x))[0]; }

}  // namespace turborx::inline TURBORX_TARGET
