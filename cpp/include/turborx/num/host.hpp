// The floating point that works beside an arithmetic, for the stages that a host processor does.
#pragma once

#include "turborx/num/arithmetic.hpp"

namespace turborx::inline TURBORX_TARGET {

/// It has as many lanes as `A`.
template <class A>
using HostReal = std::conditional_t<std::is_same_v<typename A::Word, double>, double, float>;
template <class A>
using Host = Floating<HostReal<A>>;

template <Vector V>
TURBORX_INLINE V to_host(V value) {
  return value;
}

TURBORX_INLINE Lanes<float> to_host(const Number& value) {
  return scaled(__builtin_convertvector(value.raw, Lanes<float>),
                -static_cast<int>(value.fraction));
}

template <class V>
TURBORX_INLINE auto to_host(const Complex<V>& value) {
  return Complex{to_host(value.re), to_host(value.im)};
}

template <class S, Vector V>
TURBORX_INLINE auto from_host(const S& signal, V value) {
  if constexpr (std::is_same_v<S, FixedSignal>) {
    return signal.quantise(bits_as<std::array<float, kLanesOf<float>>>(value).data());
  } else {
    return value;
  }
}

template <class S, Vector V>
TURBORX_INLINE auto from_host(const S& signal, const Complex<V>& value) {
  return Complex{from_host(signal, value.re), from_host(signal, value.im)};
}

}  // namespace turborx::inline TURBORX_TARGET
