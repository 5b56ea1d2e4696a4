#include "bindings.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace turborx::bindings;
  bind_numerics(module);
  bind_ldpc(module);
  bind_ep(module);
  bind_gamp(module);
  bind_bpmf(module);
  bind_volterra(module);
  bind_lines(module);
  bind_link(module);
  bind_awgn(module);
  bind_ofdm_im(module);
  bind_satellite(module);
  bind_ftn(module);
  bind_sefdm(module);
  bind_underwater(module);
}
