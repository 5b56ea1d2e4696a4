#include "bindings.hpp"

namespace turborx::bindings {

void bind_ofdm_im(py::module_& module) {
  py::class_<OfdmImOptions>(module, "OfdmImOptions")
      .def(py::init<int, int, int, int, int, int, double, bool, int, bool, bool, double, double,
                    double, int>(),
           py::kw_only(), py::arg("order"), py::arg("group"), py::arg("active"),
           py::arg("subcarriers"), py::arg("prefix"), py::arg("taps"), py::arg("phase_noise_deg"),
           py::arg("phase_restarts"), py::arg("pilots"), py::arg("subcarrier_interleaving"),
           py::arg("coordinate_interleaving"), py::arg("rotation_deg"), py::arg("cfo"),
           py::arg("csi_error"), py::arg("dct_terms"))
      .def("set_phase_spectrum", [](OfdmImOptions& options, const Input<float>& bins) {
        options.phase_spectrum.assign(bins.data(), bins.data() + bins.size());
      });
  module.def("ofdm_im", &link_of<OfdmImOptions>);
}

}  // namespace turborx::bindings
