// Exact integer expressions over lanes. Nothing here rounds or saturates; a Signal does
// (fixed.hpp).
//
// Each value carries the position of its point. The limits that Formats enforces let a Number hold
// a sum of three signals in any formats, and a Product a sum of four products.
#pragma once

#include <algorithm>
#include <concepts>

#include "turborx/num/complex.hpp"

namespace turborx::inline TURBORX_TARGET {

/// Not an int32, so that the compiler knows that storing words leaves it alone.
using BitCount = std::int64_t;

/// raw / 2^fraction, which fits `whole` bits left of the point, sign included.
struct Number {
  Lanes<std::int32_t> raw{};
  BitCount whole = 0;
  BitCount fraction = 0;

  [[nodiscard]] TURBORX_INLINE Lanes<std::int32_t> at(BitCount finer) const {
    return finer == fraction ? raw : raw << static_cast<int>(finer - fraction);
  }
};

/// The same in 64 bits, with even and odd lanes in a vector each.
struct Product {
  Lanes<std::int64_t> even{};
  Lanes<std::int64_t> odd{};
  BitCount whole = 0;
  BitCount fraction = 0;

  [[nodiscard]] TURBORX_INLINE Product at(BitCount finer) const {
    if (finer == fraction) return *this;
    return {even << (finer - fraction), odd << (finer - fraction), whole, finer};
  }
};

template <class X>
concept Exact = std::same_as<X, Number> || std::same_as<X, Product>;

TURBORX_INLINE Product operator*(const Number& a, const Number& b) {
  using Pairs = Lanes<std::int64_t>;
  const auto odd = [](const Number& x) {
    return bits_as<Pairs>(bits_as<Lanes<std::uint64_t>>(x.raw) >> 32);
  };
  return {multiply_halves(bits_as<Pairs>(a.raw), bits_as<Pairs>(b.raw)),
          multiply_halves(odd(a), odd(b)), a.whole + b.whole, a.fraction + b.fraction};
}

TURBORX_INLINE Number operator+(const Number& a, const Number& b) {
  const BitCount fraction = std::max(a.fraction, b.fraction);
  return {a.at(fraction) + b.at(fraction), std::max(a.whole, b.whole) + 1, fraction};
}

TURBORX_INLINE Product operator+(const Product& a, const Product& b) {
  const BitCount fraction = std::max(a.fraction, b.fraction);
  const Product x = a.at(fraction);
  const Product y = b.at(fraction);
  return {x.even + y.even, x.odd + y.odd, std::max(a.whole, b.whole) + 1, fraction};
}

TURBORX_INLINE Product widened(const Number& x) { return x * Number{splat(1), 0, 0}; }
TURBORX_INLINE Product operator+(const Product& a, const Number& b) { return a + widened(b); }
TURBORX_INLINE Product operator+(const Number& a, const Product& b) { return widened(a) + b; }

TURBORX_INLINE Number operator-(const Number& x) { return {-x.raw, x.whole + 1, x.fraction}; }
TURBORX_INLINE Product operator-(const Product& x) {
  return {-x.even, -x.odd, x.whole + 1, x.fraction};
}

TURBORX_INLINE Number operator-(const Number& a, const Number& b) {
  const BitCount fraction = std::max(a.fraction, b.fraction);
  return {a.at(fraction) - b.at(fraction), std::max(a.whole, b.whole) + 1, fraction};
}

TURBORX_INLINE Product operator-(const Product& a, const Product& b) {
  const BitCount fraction = std::max(a.fraction, b.fraction);
  const Product x = a.at(fraction);
  const Product y = b.at(fraction);
  return {x.even - y.even, x.odd - y.odd, std::max(a.whole, b.whole) + 1, fraction};
}

TURBORX_INLINE Product operator-(const Product& a, const Number& b) { return a - widened(b); }
TURBORX_INLINE Product operator-(const Number& a, const Product& b) { return widened(a) - b; }

/// x 2^exponent, by moving the point.
template <Exact X>
TURBORX_INLINE X scaled(X x, int exponent) {
  x.whole += exponent;
  x.fraction -= exponent;
  return x;
}

TURBORX_INLINE Lanes<std::int32_t> operator<(const Number& a, const Number& b) {
  const BitCount fraction = std::max(a.fraction, b.fraction);
  return a.at(fraction) < b.at(fraction);
}

TURBORX_INLINE Number select(Lanes<std::int32_t> mask, const Number& a, const Number& b) {
  const BitCount fraction = std::max(a.fraction, b.fraction);
  return {mask ? a.at(fraction) : b.at(fraction), std::max(a.whole, b.whole), fraction};
}

TURBORX_INLINE Number max(const Number& a, const Number& b) { return select(a < b, b, a); }
TURBORX_INLINE Number abs(const Number& x) { return {abs(x.raw), x.whole + 1, x.fraction}; }

/// |z| to within 3 % by shifts and adds: max(l, l - l/8 + s/2) for the larger and smaller part.
TURBORX_INLINE Number magnitude(const Complex<Number>& z) {
  const auto larger = max(abs(z.re.raw), abs(z.im.raw));
  const auto smaller = min(abs(z.re.raw), abs(z.im.raw));
  return {max(larger, larger - (larger >> 3) + (smaller >> 1)), z.re.whole + 1, z.re.fraction};
}

}  // namespace turborx::inline TURBORX_TARGET
