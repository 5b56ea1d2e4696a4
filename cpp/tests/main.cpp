// Compiled for the plainest processor, so that it can skip tests that need a better one.
#include <algorithm>
#include <cstdio>

#include "expect.hpp"
#include "turborx/num/isa.hpp"

namespace {

constexpr int kSkipped = 77;
constexpr int kMostReports = 20;
int failures = 0;

}  // namespace

void expect(bool holds, std::source_location where) {
  if (!holds && ++failures <= kMostReports) {
    std::printf("failed: %s:%u\n", where.file_name(), where.line());
  }
}

int main(int argc, char** argv) {
  const std::string_view needed = argc > 1 ? argv[1] : "baseline";
  const auto is_needed = [&](turborx::Isa isa) { return turborx::isa_name(isa) == needed; };
  if (std::ranges::none_of(turborx::supported_isas(), is_needed)) return kSkipped;
  run_tests();
  std::printf("%d failures\n", failures);
  return failures == 0 ? 0 : 1;
}
