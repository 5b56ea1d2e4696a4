// What a kernel template needs, whichever arithmetic `A` it is given.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "turborx/num/fixed.hpp"
#include "turborx/num/floating.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class A>
using Signal = A::Signal;
template <class A>
using Value = A::Value;
template <class A>
using ComplexValue = Complex<Value<A>>;
/// `Formula` itself in floating point, and a table of it in fixed point.
template <class A, class Formula>
using Function = A::template Function<Formula>;

/// Stored values of one signal, a vector of lanes to an element.
template <class A>
class Array {
 public:
  Array(const Signal<A>& signal, int size) : signal_(signal), words_(size) {}

  TURBORX_INLINE Value<A> operator[](int i) const { return signal_.from_words(words_[i]); }
  template <class Expression>
  TURBORX_INLINE void set(int i, const Expression& value) {
    words_[i] = A::words(signal_(value));
  }
  /// For a value that is already in this array's signal.
  TURBORX_INLINE void keep(int i, const Value<A>& value) { words_[i] = A::words(value); }
  void fill(const Value<A>& value) { std::ranges::fill(words_, A::words(value)); }
  void clear() { std::ranges::fill(words_, typename A::Words{}); }

  [[nodiscard]] int size() const { return static_cast<int>(words_.size()); }
  [[nodiscard]] const Signal<A>& signal() const { return signal_; }
  [[nodiscard]] double real(int i, int lane) const { return signal_.real(words_[i][lane]); }
  /// Element i's lanes are the words from i * A::kLanes on.
  A::Word* words() { return reinterpret_cast<A::Word*>(words_.data()); }

 private:
  Signal<A> signal_;
  std::vector<typename A::Words> words_;
};

template <class A>
class ComplexArray {
 public:
  ComplexArray(const Signal<A>& signal, int size) : parts_(signal, 2 * size) {}

  TURBORX_INLINE ComplexValue<A> operator[](int i) const {
    return {parts_[2 * i], parts_[2 * i + 1]};
  }
  template <class Expression>
  TURBORX_INLINE void set(int i, const Complex<Expression>& value) {
    keep(i, signal()(value));
  }
  TURBORX_INLINE void keep(int i, const ComplexValue<A>& value) {
    parts_.keep(2 * i, value.re);
    parts_.keep(2 * i + 1, value.im);
  }
  void clear() { parts_.clear(); }

  [[nodiscard]] int size() const { return parts_.size() / 2; }
  [[nodiscard]] const Signal<A>& signal() const { return parts_.signal(); }
  /// Real and imaginary parts in turn.
  Array<A>& parts() { return parts_; }
  [[nodiscard]] const Array<A>& parts() const { return parts_; }

 private:
  Array<A> parts_;
};

template <class S>
auto complex_constant(const S& signal, const Complex<double>& value) {
  return Complex{signal.constant(value.re), signal.constant(value.im)};
}

template <class V>
TURBORX_INLINE Complex<V> scaled(const Complex<V>& value, int exponent) {
  return {scaled(value.re, exponent), scaled(value.im, exponent)};
}

/// `first`, and the next of every `step`, in the lanes.
template <class A>
TURBORX_INLINE A::Words counting(int first, int step) {
  typename A::Words values{};
  for (int lane = 0; lane < A::kLanes; ++lane)
    values[lane] = static_cast<A::Word>(first + lane * step);
  return values;
}

/// The exact sum of `count` products, at least one, that all have the same signals as operands.
template <class A, class Term>
TURBORX_INLINE A::Sum sum_of(int count, const Term& term) {
  typename A::Sum sum = term(0);
  if constexpr (A::kIsFixed) {
    for (int i = 1; i < count; ++i) {
      const Product next = term(i);
      sum.even += next.even;
      sum.odd += next.odd;
    }
    sum.whole += std::bit_width(static_cast<unsigned>(count - 1));
  } else {
    for (int i = 1; i < count; ++i) sum += term(i);
  }
  return sum;
}

/// The mean of `term(i)` over a power-of-two `count`: an exact sum, then a shift.
template <class A, class Term>
TURBORX_INLINE A::Sum mean_of(int count, const Term& term) {
  typename A::Sum sum{};
  for (int i = 0; i < count; ++i) sum = sum + term(i);
  return scaled(sum, -std::countr_zero(static_cast<unsigned>(count)));
}

/// 1 / x, kept finite at zero.
struct Reciprocal {
  template <Vector V>
  TURBORX_INLINE V operator()(V x) const {
    return 1 / max(x, splat(static_cast<Element<V>>(1e-9)));
  }
};

/// Calls `work(batch)` for each vector of `items`. Lanes past the last item count no overflows.
template <class A, class Work>
void for_each_batch(A& arithmetic, std::int64_t items, const Work& work) {
  const std::int64_t full = items / A::kLanes;
  for (std::int64_t batch = 0; batch < full; ++batch) work(static_cast<int>(batch));
  arithmetic.collect_saturations(A::kLanes);
  if (items % A::kLanes == 0) return;
  work(static_cast<int>(full));
  arithmetic.collect_saturations(static_cast<int>(items % A::kLanes));
}

/// Calls `work` with the arithmetic that `numerics` names.
template <class Work>
void with_arithmetic(const Numerics& numerics, const Work& work) {
  const auto run = [&]<class A> {
    A arithmetic(numerics.formats);
    work(arithmetic);
  };
  switch (numerics.arithmetic) {
    case Arithmetic::float32:
      return run.template operator()<Floating<float>>();
    case Arithmetic::float64:
      return run.template operator()<Floating<double>>();
    case Arithmetic::fixed:
      return run.template operator()<Fixed>();
  }
}

}  // namespace turborx::inline TURBORX_TARGET
