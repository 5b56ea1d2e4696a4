#include "bindings.hpp"

namespace turborx::bindings {

void bind_sefdm(py::module_& module) {
  py::class_<SefdmOptions>(module, "SefdmOptions")
      .def(py::init<double, int, int, int, int, int, int, bool>(), py::kw_only(), py::arg("alpha"),
           py::arg("subcarriers"), py::arg("order"), py::arg("group"), py::arg("active"),
           py::arg("data_symbols"), py::arg("truncation"), py::arg("autoregressive_noise"))
      .def_readonly_static("tap_powers", &SefdmOptions::kTapPowers)
      .def_readonly_static("max_dense_subcarriers", &SefdmOptions::kMaxDenseSubcarriers);
  module.def("sefdm", &link_of<SefdmOptions>);
}

}  // namespace turborx::bindings
