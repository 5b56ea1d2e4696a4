#include "bindings.hpp"

namespace turborx::bindings {
namespace {

void set_responses(UnderwaterOptions& options, const Input<Sample>& responses) {
  options.responses.assign(responses.data(), responses.data() + responses.size());
}

}  // namespace

void bind_underwater(py::module_& module) {
  py::class_<UnderwaterOptions>(module, "UnderwaterOptions")
      .def(py::init<int, double, int, int, int, bool, double, int, double, double,
                    std::optional<double>>(),
           py::kw_only(), py::arg("order"), py::arg("bandwidth"), py::arg("tones"),
           py::arg("pilots"), py::arg("nulls"), py::arg("irregular_pilots"), py::arg("prefix_ms"),
           py::arg("paths"), py::arg("path_gap_ms"), py::arg("decay_ms"), py::arg("cfo"))
      .def("set_responses", &set_responses);
  py::class_<TonePlan>(module, "TonePlan")
      .def(py::init<const UnderwaterOptions&>())
      .def_readonly("prefix", &TonePlan::prefix)
      .def_readonly("window", &TonePlan::window)
      .def_readonly("pilots", &TonePlan::pilots)
      .def_readonly("nulls", &TonePlan::nulls)
      .def_readonly("data", &TonePlan::data);
  module.def("underwater", &link_of<UnderwaterOptions>);
}

}  // namespace turborx::bindings
