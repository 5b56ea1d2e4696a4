#pragma once

#include <stdexcept>
#include <string>

namespace turborx {

/// Refuses bad input. Python sees a ValueError.
inline void require(bool condition, const std::string& complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

inline void require_between(long long value, long long lowest, long long highest,
                            const std::string& name) {
  if (value >= lowest && value <= highest) return;
  throw std::invalid_argument(name + " must be between " + std::to_string(lowest) + " and " +
                              std::to_string(highest) + ", not " + std::to_string(value));
}

/// For a constant that a receiver needs, and that its signal's format must hold.
inline void require_fits(double magnitude, double largest, const std::string& signal) {
  if (magnitude <= largest) return;
  int missing = 1;
  while (missing < 30 && magnitude > largest * (1 << missing)) ++missing;
  throw std::invalid_argument(signal + " has too few whole bits for this link: give it " +
                              std::to_string(missing) + " more in a formats file, or use floats");
}

inline void require_power_of_two(int value, int lowest, int highest, const std::string& name) {
  require(value >= lowest && value <= highest && (value & (value - 1)) == 0,
          name + " must be a power of two from " + std::to_string(lowest) + " to " +
              std::to_string(highest) + ", not " + std::to_string(value));
}

}  // namespace turborx
