// The decoder's arithmetic. It only adds and compares, so fixed point takes 16-bit lanes.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "turborx/num/arithmetic.hpp"

namespace turborx::inline TURBORX_TARGET {

template <class T>
class FloatingLlr {
 public:
  using Word = T;
  using Words = Lanes<T>;
  struct Overflows {};

  explicit FloatingLlr(const Formats& /*formats*/) {}

  /// Converts LLRs to words, and returns how many overflowed.
  template <class Real>
  int read_inputs(std::span<const Real> llr, Word* words) const {
    std::ranges::transform(llr, words, [](Real value) { return static_cast<Word>(value); });
    return 0;
  }
  [[nodiscard]] Word message_word(double llr) const { return Word(llr); }
  /// The part of a message that can be added to a posterior.
  [[nodiscard]] Word what_fits(Word /*posterior*/, Word message) const { return message; }
  /// The LLR that a word of 1 stands for.
  [[nodiscard]] double unit() const { return 1; }

  TURBORX_INLINE Words posterior(Words sum, Overflows& /*overflows*/) const { return sum; }
  /// Messages stay finite, so a known bit's infinite posterior never meets inf - inf.
  TURBORX_INLINE Words message(Words size, Overflows& /*overflows*/) const {
    return min(size, splat(T(1e30)));
  }
  void collect(Overflows /*overflows*/, std::vector<Saturations>& /*by_lane*/) const {}

  [[nodiscard]] Words unbounded() const { return splat(std::numeric_limits<T>::infinity()); }
  [[nodiscard]] Words factor(double value) const { return splat(T(value)); }
  TURBORX_INLINE static Words scale(Words size, Words factor) { return size * factor; }
  /// `size`, negated where the sign bit of `signs` is set.
  TURBORX_INLINE static Words with_sign(Words size, Mask<Words> signs) {
    return bits_as<Words>(bits_as<Mask<Words>>(size) ^ (signs & bits_as<Mask<Words>>(-Words{})));
  }

  // Sum-product combines error probabilities: one exp and one log an edge, exact up to LLR 80.
  [[nodiscard]] Words certain() const { return Words{}; }
  [[nodiscard]] TURBORX_INLINE Words to_operand(Words size) const {
    const Words odds = exp(-size);
    return odds / (1 + odds);
  }
  [[nodiscard]] TURBORX_INLINE Words box_plus(Words a, Words b) const {
    return a + b * (1 - 2 * a);
  }
  [[nodiscard]] TURBORX_INLINE Words to_size(Words error) const {
    return max(log((1 - error) / max(error, splat(T(1e-35)))), Words{});
  }
};

class FixedLlr {
 public:
  using Word = std::int16_t;
  using Words = Lanes<Word>;
  /// 16-bit counts, which must be collected at least every kEdgesPerCollection edges.
  struct Overflows {
    Words posterior{};
    Words message{};
  };

  explicit FixedLlr(const Formats& formats)
      : input_(formats["ldpc.input"]),
        message_(formats["ldpc.message"]),
        posterior_(formats["ldpc.posterior"]),
        factor_(formats["ldpc.factor"]),
        posterior_index_(formats.index("ldpc.posterior")),
        message_index_(formats.index("ldpc.message")),
        lowest_(splat(Word(posterior_.lowest()))),
        highest_(splat(Word(posterior_.highest()))),
        largest_message_(splat(Word(message_.highest()))) {
    const auto correction = [&](int word) {
      return posterior_.quantise(log1p_exp_negative(splat(word * unit()))[0]);
    };
    for (int word = 1, level = correction(0); level > 0; ++word) {
      for (; level > correction(word); --level) correction_steps_.push_back(splat(Word(word)));
    }
  }

  template <class Real>
  int read_inputs(std::span<const Real> llr, Word* words) const {
    const auto halves = static_cast<Real>(2 / unit());
    const int lowest = input_.lowest();
    const int highest = input_.highest();
    int overflows = 0;
    for (std::size_t i = 0; i < llr.size(); ++i) {
      const int word = nearest_word(llr[i] * halves);
      overflows += static_cast<int>(word < lowest) + static_cast<int>(word > highest);
      words[i] = Word(std::clamp(word, lowest, highest));
    }
    return overflows;
  }
  [[nodiscard]] Word message_word(double llr) const { return Word(message_.quantise(llr)); }
  [[nodiscard]] Word what_fits(Word posterior, Word message) const {
    return Word(std::clamp(posterior + message, posterior_.lowest(), posterior_.highest()) -
                posterior);
  }
  [[nodiscard]] double unit() const { return posterior_.step(); }

  TURBORX_INLINE Words posterior(Words sum, Overflows& overflows) const {
    const Words kept = clamp(sum, lowest_, highest_);
    overflows.posterior -= kept != sum;
    return kept;
  }
  TURBORX_INLINE Words message(Words size, Overflows& overflows) const {
    overflows.message -= size > largest_message_;
    return min(size, largest_message_);
  }
  void collect(Overflows overflows, std::vector<Saturations>& by_lane) const {
    for (int lane = 0; lane < kLanesOf<Word>; ++lane) {
      by_lane[lane][posterior_index_] += overflows.posterior[lane];
      by_lane[lane][message_index_] += overflows.message[lane];
    }
  }

  /// Above any magnitude, yet twice this still fits a lane.
  [[nodiscard]] Words unbounded() const { return splat<Word>((1 << 14) - 1); }
  /// Minus the factor in Q15, where -1 fits and +1 would not.
  [[nodiscard]] Words factor(double value) const {
    return splat(Word(-(factor_.quantise(value) << (15 - factor_.fraction))));
  }
  TURBORX_INLINE static Words scale(Words size, Words factor) {
    return multiply_q15(-size, factor);
  }
  TURBORX_INLINE static Words with_sign(Words size, Words signs) {
    return (size ^ (signs >> 15)) - (signs >> 15);
  }

  // Sum-product combines magnitudes: min(a, b) + c(a + b) - c(|a - b|), c(x) = log(1 + exp(-x)).
  [[nodiscard]] Words certain() const { return unbounded(); }
  [[nodiscard]] TURBORX_INLINE Words to_operand(Words size) const { return size; }
  [[nodiscard]] TURBORX_INLINE Words box_plus(Words a, Words b) const {
    const Words sum = a + b;
    const Words difference = abs(a - b);
    Words result = min(a, b);
    for (const Words& step : correction_steps_) result += (difference < step) - (sum < step);
    return max(result, Words{});
  }
  [[nodiscard]] TURBORX_INLINE Words to_size(Words operand) const { return operand; }

 private:
  Format input_;
  Format message_;
  Format posterior_;
  Format factor_;
  int posterior_index_;
  int message_index_;
  Words lowest_;
  Words highest_;
  Words largest_message_;
  /// The rounded table of c falls by one at each of these arguments.
  std::vector<Words> correction_steps_;
};

inline constexpr int kEdgesPerCollection = 8192;

template <class A>
using LlrArithmetic = std::conditional_t<A::kIsFixed, FixedLlr, FloatingLlr<typename A::Word>>;

}  // namespace turborx::inline TURBORX_TARGET
