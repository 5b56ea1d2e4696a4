// float32 and float64 arithmetic. fixed.hpp has the same interface, and documents it.
#pragma once

#include <string_view>

#include "turborx/num/elementary.hpp"
#include "turborx/num/formats.hpp"

namespace turborx::inline TURBORX_TARGET {

template <Vector V>
TURBORX_INLINE V scaled(V value, int exponent) {
  using T = Element<V>;
  return value * (exponent >= 0 ? T(1 << exponent) : 1 / T(1 << -exponent));
}

template <Vector V>
TURBORX_INLINE V magnitude(const Complex<V>& value) {
  return sqrt(norm(value));
}

template <class T>
class Floating {
 public:
  using Word = T;
  using Words = Lanes<T>;
  using Value = Lanes<T>;
  using Sum = Lanes<T>;
  static constexpr int kLanes = kLanesOf<T>;
  static constexpr bool kIsFixed = false;

  /// A float has no format, so most of this is the identity.
  class Signal {
   public:
    TURBORX_INLINE Value operator()(Value value) const { return value; }
    TURBORX_INLINE Complex<Value> operator()(const Complex<Value>& value) const { return value; }
    [[nodiscard]] TURBORX_INLINE Value clip(Value value, T bound) const {
      return clamp(value, splat(-bound), splat(bound));
    }
    [[nodiscard]] TURBORX_INLINE Value non_negative(Value value) const {
      return max(value, Value{});
    }
    [[nodiscard]] TURBORX_INLINE Value from_words(Words words) const { return words; }
    [[nodiscard]] TURBORX_INLINE Value from_sum(Words words) const { return words; }
    [[nodiscard]] TURBORX_INLINE Words aligned(Value value) const { return value; }
    template <class Real>
    [[nodiscard]] TURBORX_INLINE Value quantise(const Real* values) const {
      using Given = VectorOf<Real, kLanes * sizeof(Real)>::Type;
      Given given;
      std::memcpy(&given, values, sizeof given);
      return __builtin_convertvector(given, Value);
    }
    [[nodiscard]] Word word_of(double value) const { return static_cast<T>(value); }
    [[nodiscard]] Value constant(double value) const { return splat(word_of(value)); }
    [[nodiscard]] double real(Word word) const { return word; }
    [[nodiscard]] double largest() const { return 1e5; }
    [[nodiscard]] double smallest() const { return 1e-5; }
  };

  template <class Formula>
  class Function {
   public:
    Function(Formula formula, const Signal& /*argument*/, const Signal& /*result*/)
        : formula_(formula) {}
    TURBORX_INLINE Value operator()(Value x) const { return formula_(x); }

   private:
    Formula formula_;
  };

  Floating() = default;
  explicit Floating(const Formats& /*formats*/) {}

  [[nodiscard]] Signal signal(std::string_view /*name*/) const { return {}; }
  TURBORX_INLINE static Words words(Value value) { return value; }
  void count_saturation(std::string_view /*name*/) {}
  void collect_saturations(int /*live_lanes*/) {}
  void move_saturations_to(Saturations& /*totals*/) {}
};

}  // namespace turborx::inline TURBORX_TARGET
