// Word lengths, as run-time values.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace turborx {

enum class Arithmetic : std::uint8_t { float32, float64, fixed };

/// The rounding rule for real inputs: the integer nearest to halves / 2, ties upwards. Flooring the
/// halves is exact, where adding 0.5 in floating point is not. Stops at 2^29 either way.
template <class Real>
[[gnu::always_inline]] inline std::int32_t nearest_word(Real halves) {
  constexpr Real kFar = 1 << 30;
  const Real above = halves > -kFar ? halves : -kFar;
  return (static_cast<std::int32_t>(std::floor(above < kFar ? above : kFar)) + 1) >> 1;
}

/// A word w stands for w / 2^fraction.
struct Format {
  std::string name;
  int word = 0;
  int fraction = 0;
  bool is_signed = true;

  [[nodiscard]] std::int32_t lowest() const { return is_signed ? -(1 << (word - 1)) : 0; }
  [[nodiscard]] std::int32_t highest() const { return (1 << (is_signed ? word - 1 : word)) - 1; }
  /// Bits left of the point, counting a sign bit whether or not one is stored.
  [[nodiscard]] int whole() const { return word - fraction + (is_signed ? 0 : 1); }
  [[nodiscard]] double step() const { return 1.0 / (1 << fraction); }
  /// The nearest word, ties upwards, saturated.
  [[nodiscard]] std::int32_t quantise(double value) const;
};

/// Every signal's format: the default preset, with some of them changed.
class Formats {
 public:
  static constexpr int kMaxSignals = 64;

  struct Change {
    std::string name;
    int word = 0;
    int fraction = 0;
  };

  /// Throws if the result is outside the limits under which the integer arithmetic is exact.
  explicit Formats(const std::vector<Change>& changes = {});

  [[nodiscard]] int index(std::string_view name) const;
  [[nodiscard]] const Format& operator[](std::string_view name) const { return all_[index(name)]; }
  [[nodiscard]] const std::vector<Format>& all() const { return all_; }

 private:
  void check() const;

  std::vector<Format> all_;
};

/// How many values overflowed, by Formats::index.
using Saturations = std::array<std::uint64_t, Formats::kMaxSignals>;

/// The number system that a kernel or receiver runs in.
struct Numerics {
  Arithmetic arithmetic = Arithmetic::float32;
  // NOLINTNEXTLINE(readability-redundant-member-init): lets a braced initialiser leave it out.
  Formats formats = Formats();
};

}  // namespace turborx
