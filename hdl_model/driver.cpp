// Runs a core that Verilator has compiled, as a filter: blocks of tdata in, blocks of tdata out.
//
//     driver BEATS INPUT_BYTES OUTPUT_BYTES MAX_CLOCKS
#include <cstdio>
#include <cstring>
#include <string>
#include <vector>

#include "Vtop.h"

namespace {

void tick(Vtop& core) {
  core.clk = 1;
  core.eval();
  core.clk = 0;
  core.eval();
}

struct Block {
  std::size_t beats;
  std::size_t beat_bytes;
  std::vector<char> bytes = std::vector<char>(beats * beat_bytes);
};

/// Returns false if the core takes too long. The ports are little-endian, as the bytes are.
bool run_block(Vtop& core, const Block& in, Block& out, long max_clocks) {
  std::size_t sent = 0;
  std::size_t received = 0;
  for (long clock = 0; received < out.beats; ++clock) {
    if (clock == max_clocks) return false;
    core.s_axis_tvalid = sent < in.beats ? 1 : 0;
    if (sent < in.beats) {
      std::memcpy(static_cast<void*>(&core.s_axis_tdata), &in.bytes[sent * in.beat_bytes],
                  in.beat_bytes);
      sent += core.s_axis_tready;
    }
    if (core.m_axis_tvalid != 0) {
      std::memcpy(&out.bytes[received++ * out.beat_bytes], &core.m_axis_tdata, out.beat_bytes);
    }
    tick(core);
  }
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 5) return 2;
  Block in{std::stoul(argv[1]), std::stoul(argv[2])};
  Block out{in.beats, std::stoul(argv[3])};
  Vtop core;
  core.m_axis_tready = 1;
  core.rst = 1;
  core.eval();
  tick(core);
  core.rst = 0;
  while (std::fread(in.bytes.data(), in.bytes.size(), 1, stdin) == 1) {
    if (!run_block(core, in, out, std::stol(argv[4]))) return 1;
    std::fwrite(out.bytes.data(), out.bytes.size(), 1, stdout);
    std::fflush(stdout);
  }
  return 0;
}
