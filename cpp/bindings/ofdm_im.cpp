#include "bindings.hpp"

namespace turborx::bindings {

void bind_ofdm_im(py::module_& module) {
  py::class_<OfdmImOptions>(module, "OfdmImOptions")
      .def(py::init<int, int, int, int, int, int, double, bool>(), py::kw_only(), py::arg("order"),
           py::arg("group"), py::arg("active"), py::arg("subcarriers"), py::arg("prefix"),
           py::arg("taps"), py::arg("phase_noise_deg"), py::arg("phase_restarts"));
  module.def("ofdm_im", [](const std::shared_ptr<const Code>& code, const OfdmImOptions& options) {
    return make_link(options, code);
  });
}

}  // namespace turborx::bindings
