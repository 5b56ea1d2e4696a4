// Corrects one error in a Hamming (7, 4) codeword, in fixed point.
#include <array>
#include <turborx/turborx.hpp>

int main() {
  const turborx::Code code(
      {.n = 7, .row_start = {0, 4, 8, 12}, .columns = {0, 1, 2, 4, 0, 1, 3, 5, 0, 2, 3, 6}});
  const std::array<float, 7> llr{-1, 4, 4, 4, 4, 4, 4};
  std::array<float, 7> posterior{};
  bool ok = false;
  int iterations = 0;
  turborx::run_kernel(turborx::LdpcBatch<float>{.code = &code,
                                                .options = {},
                                                .frames = 1,
                                                .llr = llr.data(),
                                                .posterior = posterior.data(),
                                                .ok = &ok,
                                                .iterations = &iterations},
                      {.arithmetic = turborx::Arithmetic::fixed});
  return ok && posterior[0] > 0 ? 0 : 1;
}
