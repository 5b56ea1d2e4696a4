#include "turborx/num/isa.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace turborx {

std::string_view isa_name(Isa isa) {
  if (isa == Isa::avx512) return "avx512";
  return isa == Isa::avx2 ? "avx2" : "baseline";
}

std::vector<Isa> supported_isas() {
  std::vector<Isa> supported{Isa::baseline};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("sse4.2")) throw std::runtime_error("turborx needs SSE4.2 on x86-64");
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    supported.push_back(Isa::avx2);
  }
  if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
      __builtin_cpu_supports("avx512vl")) {
    supported.push_back(Isa::avx512);
  }
#endif
  return supported;
}

Isa active_isa() {
  const std::vector<Isa> supported = supported_isas();
  const char* const forced = std::getenv("TURBORX_ISA");
  if (forced == nullptr || *forced == '\0') return supported.back();
  std::string names;
  for (const Isa isa : supported) {
    if (isa_name(isa) == forced) return isa;
    names += (names.empty() ? "" : ", ") + std::string(isa_name(isa));
  }
  throw std::invalid_argument("TURBORX_ISA is '" + std::string(forced) +
                              "', but this processor runs only: " + names);
}

}  // namespace turborx
