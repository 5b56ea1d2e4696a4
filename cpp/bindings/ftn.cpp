#include "bindings.hpp"

namespace turborx::bindings {

void bind_ftn(py::module_& module) {
  py::class_<FtnOptions>(module, "FtnOptions")
      .def(py::init<double, double, int, int, double, double, bool, double, bool, bool, int, int>(),
           py::kw_only(), py::arg("tau"), py::arg("rolloff"), py::arg("order"), py::arg("taps"),
           py::arg("tap_decay"), py::arg("doppler"), py::arg("fading"), py::arg("pilot_power"),
           py::arg("inserted_pilots"), py::arg("known_channel"), py::arg("subblock"),
           py::arg("prefix"))
      .def_property_readonly("csi_spacing", &FtnOptions::csi_spacing);
  module.def("ftn", &link_of<FtnOptions>);
}

}  // namespace turborx::bindings
