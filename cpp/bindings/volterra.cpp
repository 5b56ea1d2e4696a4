#include "bindings.hpp"

namespace turborx::bindings {
namespace {

py::dict volterra(const std::vector<VolterraTerm>& terms, VolterraForm form,
                  const Constellation& points, const py::dict& inputs, int symbols,
                  const Numerics& numerics) {
  Inputs in(inputs);
  const VolterraPlan plan(terms, form);
  const py::ssize_t frames = in.rows("received");
  VolterraBatch batch{.plan = &plan,
                      .points = &points,
                      .frames = frames,
                      .symbols = symbols,
                      .terms = terms.size()};
  in.get("coefficients", batch.coefficients, frames * std::ssize(terms));
  in.get("precision", batch.precision, frames);
  in.get("received", batch.received, frames * symbols);
  in.get("probability", batch.probability, frames * symbols * std::ssize(points));
  Outputs out;
  out.add("log_likelihood", batch.log_likelihood, {frames, symbols, std::ssize(points)});
  return out.fill([&] { return run_kernel(batch, numerics); });
}

void bind_plan(py::module_& module) {
  using Plan = VolterraPlan;
  py::class_<Monomial>(module, "Monomial")
      .def_readonly("plain", &Monomial::plain)
      .def_readonly("conjugated", &Monomial::conjugated);
  py::class_<Plan::Factor>(module, "VolterraFactor")
      .def_readonly("offset", &Plan::Factor::offset)
      .def_readonly("operand", &Plan::Factor::operand)
      .def_readonly("conjugated", &Plan::Factor::conjugated);
  py::class_<Plan::Chain>(module, "VolterraChain")
      .def_readonly("lag", &Plan::Chain::lag)
      .def_readonly("scale", &Plan::Chain::scale)
      .def_readonly("first", &Plan::Chain::first)
      .def_readonly("second", &Plan::Chain::second)
      .def_readonly("factors", &Plan::Chain::factors);
  py::class_<Plan>(module, "VolterraPlan")
      .def(py::init<const std::vector<VolterraTerm>&, VolterraForm>())
      .def_readonly("moments", &Plan::moments)
      .def_readonly("statistics", &Plan::statistics)
      .def_readonly("sums", &Plan::sums);
}

}  // namespace

void bind_volterra(py::module_& module) {
  module.attr("MAX_VOLTERRA_MEMORY") = kMaxVolterraMemory;
  module.attr("MAX_VOLTERRA_TERMS") = kMaxVolterraTerms;
  py::class_<VolterraTerm>(module, "VolterraTerm")
      .def(py::init<std::vector<int>, std::complex<double>>());
  py::enum_<VolterraForm>(module, "VolterraForm")
      .value("full", VolterraForm::full)
      .value("linearised", VolterraForm::linearised)
      .value("simplified", VolterraForm::simplified);
  bind_plan(module);
  module.def("volterra", &volterra);
}

}  // namespace turborx::bindings
