// Run-time choice of the instruction set.
#pragma once

#include <cstdint>
#include <string_view>
#include <type_traits>
#include <vector>

namespace turborx {

enum class Isa : std::uint8_t { baseline, avx2, avx512 };

std::string_view isa_name(Isa isa);

/// What this processor can run, slowest first.
std::vector<Isa> supported_isas();

/// The set that TURBORX_ISA names, or else the fastest. Throws if the processor lacks it.
Isa active_isa();

/// Calls `function` with the active set as a compile-time constant.
template <class Function>
auto dispatch(const Function& function) {
  [[maybe_unused]] const Isa isa = active_isa();
#ifdef __x86_64__
  if (isa == Isa::avx512) return function(std::integral_constant<Isa, Isa::avx512>{});
  if (isa == Isa::avx2) return function(std::integral_constant<Isa, Isa::avx2>{});
#endif
  return function(std::integral_constant<Isa, Isa::baseline>{});
}

}  // namespace turborx
