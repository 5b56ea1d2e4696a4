#include <pybind11/pybind11.h>

#include "link.hpp"

PYBIND11_MODULE(_rayleigh, module) {
  using namespace turborx;
  pybind11::module_::import("turborx._core");  // It binds Code and Link.
  module.def("rayleigh", [](const std::shared_ptr<const Code>& code, int order) {
    return make_link_on<Isa::baseline>(RayleighOptions{order}, code);
  });
}
