// Complex numbers over any of the lane types. Products keep the wider type that their parts give.
#pragma once

#include "turborx/num/lanes.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class V>
struct Complex {
  V re;
  V im;
};

template <class V>
Complex(V, V) -> Complex<V>;

/// a b, kept apart from what follows. GCC 12's vectoriser otherwise fuses the products of scalar
/// complex numbers with their sums, even with -ffp-contract=off, and only on some processors.
template <class V>
TURBORX_INLINE auto unfused_product(const V& a, const V& b) {
#if __has_builtin(__builtin_assoc_barrier)
  if constexpr (std::is_floating_point_v<V>) return __builtin_assoc_barrier(a * b);
#endif
  return a * b;
}

template <class U, class V>
TURBORX_INLINE auto operator+(const Complex<U>& a, const Complex<V>& b) {
  return Complex{a.re + b.re, a.im + b.im};
}

template <class U, class V>
TURBORX_INLINE auto operator-(const Complex<U>& a, const Complex<V>& b) {
  return Complex{a.re - b.re, a.im - b.im};
}

template <class V>
TURBORX_INLINE auto operator*(const Complex<V>& a, const Complex<V>& b) {
  return Complex{unfused_product(a.re, b.re) - unfused_product(a.im, b.im),
                 unfused_product(a.re, b.im) + unfused_product(a.im, b.re)};
}

template <class V>
TURBORX_INLINE auto operator*(const Complex<V>& a, const V& scale) {
  return Complex{a.re * scale, a.im * scale};
}

/// a conj(b)
template <class V>
TURBORX_INLINE auto times_conj(const Complex<V>& a, const Complex<V>& b) {
  return Complex{unfused_product(a.re, b.re) + unfused_product(a.im, b.im),
                 unfused_product(a.im, b.re) - unfused_product(a.re, b.im)};
}

/// |a|^2
template <class V>
TURBORX_INLINE auto norm(const Complex<V>& a) {
  return a.re * a.re + a.im * a.im;
}

template <class M, class V>
TURBORX_INLINE Complex<V> select(M mask, const Complex<V>& where_set, const Complex<V>& elsewhere) {
  return {select(mask, where_set.re, elsewhere.re), select(mask, where_set.im, elsewhere.im)};
}

}  // namespace turborx::inline TURBORX_TARGET
