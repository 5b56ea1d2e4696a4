// Fixed-point arithmetic with run-time formats.
//
// A kernel writes an exact expression and hands it to a Signal, which rounds it once (to nearest,
// ties upwards), saturates it and counts the overflow: `sample(gain * x + noise)`.
#pragma once

#include <algorithm>
#include <bit>
#include <vector>

#include "turborx/num/exact.hpp"
#include "turborx/num/formats.hpp"

namespace turborx::inline TURBORX_TARGET {
namespace detail {

/// Above every format's range, so a value held at it still saturates and is counted.
inline constexpr std::int32_t kBeyondAnyWord = 1 << 30;

/// The general case of Signal's rounding, for formats whose products outgrow 32 bits.
[[gnu::noinline, gnu::cold, gnu::const]] inline Lanes<std::int32_t> narrow_slowly(
    Lanes<std::int64_t> even, Lanes<std::int64_t> odd, BitCount shift) {
  Lanes<std::int32_t> words{};
  for (int lane = 0; lane < kLanesOf<std::int32_t>; ++lane) {
    const std::int64_t exact = lane % 2 == 0 ? even[lane / 2] : odd[lane / 2];
    const std::int64_t rounded = shift > 0 ? ((exact >> (shift - 1)) + 1) >> 1 : exact << -shift;
    words[lane] = static_cast<std::int32_t>(
        std::clamp<std::int64_t>(rounded, -kBeyondAnyWord, kBeyondAnyWord));
  }
  return words;
}

}  // namespace detail

class FixedSignal {
 public:
  using Words = Lanes<std::int32_t>;

  FixedSignal(const Format& format, Words* overflows)
      : lowest_(splat(format.lowest())),
        highest_(splat(format.highest())),
        whole_(format.whole()),
        fraction_(format.fraction),
        format_(&format),
        overflows_(overflows) {}

  TURBORX_INLINE Number operator()(const Number& value) const { return saturate(aligned(value)); }
  TURBORX_INLINE Number operator()(const Product& value) const { return saturate(aligned(value)); }
  template <Exact X>
  TURBORX_INLINE Complex<Number> operator()(const Complex<X>& value) const {
    return {(*this)(value.re), (*this)(value.im)};
  }

  /// Floats are clipped at `bound`; here the format is the bound.
  [[nodiscard]] TURBORX_INLINE Number clip(const Number& value, double /*bound*/) const {
    return (*this)(value);
  }

  /// For a variance that rounding may have pushed below zero, which is no overflow.
  [[nodiscard]] TURBORX_INLINE Number non_negative(const Product& value) const {
    return saturate(max(aligned(value), Words{}));
  }

  [[nodiscard]] TURBORX_INLINE Number from_words(Words words) const {
    return {words, whole_, fraction_};
  }

  /// An accumulator that has this signal's point but all 32 bits.
  [[nodiscard]] TURBORX_INLINE Number from_sum(Words words) const {
    return {words, 32 - fraction_, fraction_};
  }

  /// Rounded to this signal's point, but not saturated.
  [[nodiscard]] TURBORX_INLINE Words aligned(const Number& value) const {
    const auto shift = static_cast<int>(value.fraction - fraction_);
    if (shift == 0) return value.raw;
    if (shift > 0) return ((value.raw >> (shift - 1)) + 1) >> 1;
    const Words room = splat(detail::kBeyondAnyWord >> -shift);
    return clamp(value.raw, -room, room) << -shift;
  }

  [[nodiscard]] TURBORX_INLINE Words aligned(const Product& value) const {
    const BitCount shift = value.fraction - fraction_;
    if (shift < 1 || shift > 32 || value.whole + fraction_ > 30) [[unlikely]] {
      return detail::narrow_slowly(value.even, value.odd, shift);
    }
    // Keep one bit more than needed, merge the lanes, and round that bit away.
    using Pairs = Lanes<std::uint64_t>;
    const Pairs even = bits_as<Pairs>(value.even) >> (shift - 1);
    const Pairs odd = bits_as<Pairs>(value.odd) << (33 - shift);
    return (bits_as<Words>((even & 0xffffffffU) | (odd & ~Pairs{} << 32)) + 1) >> 1;
  }

  /// One real input for each lane.
  template <class Real>
  [[nodiscard]] TURBORX_INLINE Number quantise(const Real* values) const {
    std::array<std::int32_t, kLanesOf<std::int32_t>> words{};
    const auto halves = static_cast<Real>(2 << fraction_);
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = nearest_word(values[i] * halves);
    return saturate(load(words.data()));
  }

  [[nodiscard]] std::int32_t word_of(double value) const { return format_->quantise(value); }
  [[nodiscard]] Number constant(double value) const { return from_words(splat(word_of(value))); }
  [[nodiscard]] double real(std::int32_t word) const { return word * format_->step(); }
  [[nodiscard]] double largest() const { return real(highest_[0]); }
  [[nodiscard]] double smallest() const { return real(1); }
  [[nodiscard]] TURBORX_INLINE Words highest() const { return highest_; }

 private:
  [[nodiscard]] TURBORX_INLINE Number saturate(Words words) const {
    const Words kept = clamp(words, lowest_, highest_);
    *overflows_ -= kept != words;
    return from_words(kept);
  }

  Words lowest_;
  Words highest_;
  BitCount whole_;
  BitCount fraction_;
  const Format* format_;
  Words* overflows_;
};

/// A function of a non-negative argument, as a ROM addressed by the argument's leading bits.
///
/// An entry holds the function at the middle of the words that share its address. Arguments beyond
/// their format, and results beyond theirs, are held at the limit and not counted.
class Table {
 public:
  /// Address bits after the leading one.
  static constexpr int kBits = 7;

  template <class Formula>
  Table(Formula formula, const FixedSignal& argument, const FixedSignal& result)
      : argument_(argument), result_(result), entries_(address(argument.highest())[0] + 1) {
    for (std::int32_t first = 0; first <= argument.highest()[0];) {
      const auto width = static_cast<int>(std::bit_width(static_cast<unsigned>(first)));
      const int sharing = 1 << std::max(0, width - kBits - 1);
      const double middle = (argument.real(first) + argument.real(first + sharing - 1)) / 2;
      entries_[address(splat(first))[0]] = result.word_of(formula(splat(middle))[0]);
      first += sharing;
    }
  }

  TURBORX_INLINE Number operator()(const Number& x) const {
    const auto words = min(argument_.aligned(x), argument_.highest());
    return result_.from_words(gather(entries_.data(), address(words)));
  }

 private:
  /// Converting to float is exact here, and is the quickest way to find the leading one.
  TURBORX_INLINE static Lanes<std::int32_t> address(Lanes<std::int32_t> words) {
    const auto bits = bits_as<Lanes<std::int32_t>>(__builtin_convertvector(words, Lanes<float>));
    return max((bits >> (23 - kBits)) - (126 << kBits), Lanes<std::int32_t>{});
  }

  FixedSignal argument_;
  FixedSignal result_;
  std::vector<std::int32_t> entries_;
};

/// Owns the formats and overflow counters, so it must outlive the signals that it hands out.
class Fixed {
 public:
  using Word = std::int32_t;
  using Words = Lanes<Word>;
  using Value = Number;
  using Sum = Product;
  using Signal = FixedSignal;
  template <class Formula>
  struct Function : Table {
    Function(Formula formula, const Signal& argument, const Signal& result)
        : Table(formula, argument, result) {}
  };
  static constexpr int kLanes = kLanesOf<Word>;
  static constexpr bool kIsFixed = true;

  explicit Fixed(const Formats& formats) : formats_(formats), overflows_(formats.all().size()) {}
  Fixed(const Fixed&) = delete;
  Fixed& operator=(const Fixed&) = delete;

  [[nodiscard]] Signal signal(std::string_view name) {
    return {formats_[name], &overflows_[formats_.index(name)]};
  }

  TURBORX_INLINE static Words words(const Number& value) { return value.raw; }

  void count_saturation(std::string_view name) { ++collected_[formats_.index(name)]; }

  /// Counts the overflows so far in the first `live_lanes` lanes, and forgets those in the rest.
  void collect_saturations(int live_lanes) {
    for (std::size_t signal = 0; signal < overflows_.size(); ++signal) {
      if (!any(overflows_[signal])) continue;
      for (int lane = 0; lane < live_lanes; ++lane) collected_[signal] += overflows_[signal][lane];
      overflows_[signal] = Words{};
    }
  }

  void move_saturations_to(Saturations& totals) {
    for (std::size_t signal = 0; signal < overflows_.size(); ++signal) {
      totals[signal] += std::exchange(collected_[signal], 0);
    }
  }

 private:
  Formats formats_;
  std::vector<Words> overflows_;
  Saturations collected_{};
};

}  // namespace turborx::inline TURBORX_TARGET
