#include "bindings.hpp"

namespace turborx::bindings {
namespace {

py::dict bpmf(BpmfBatch batch, const py::dict& inputs, const Numerics& numerics) {
  Inputs in(inputs);
  const py::ssize_t blocks = batch.blocks = in.rows("received");
  const py::ssize_t size = batch.size;
  in.get("received", batch.received, blocks * size);
  in.get("expected", batch.expected, blocks * size);
  in.get("expected_var", batch.expected_variance, blocks * size);
  in.get("noise_var", batch.noise_variance, blocks);
  in.get("start", batch.start, blocks * size);
  in.get("arriving", batch.arriving, blocks * 2);
  Outputs out;
  out.add("phasor", batch.phasor, {blocks, size});
  out.add("derotated", batch.derotated, {blocks, size});
  out.add("derotated_variance", batch.derotated_variance, {blocks, size});
  if (batch.model == PhaseModel::wiener) {
    out.add("angle", batch.angle, {blocks, size});
    out.add("angle_variance", batch.angle_variance, {blocks, size});
  }
  if (batch.model == PhaseModel::tikhonov) out.add("leaving", batch.leaving, {blocks, 2});
  return out.fill([&] { return run_kernel(batch, numerics); });
}

}  // namespace

void bind_bpmf(py::module_& module) {
  py::enum_<PhaseModel>(module, "PhaseModel")
      .value("wiener", PhaseModel::wiener)
      .value("tikhonov", PhaseModel::tikhonov)
      .value("dct", PhaseModel::dct);
  py::class_<BpmfBatch>(module, "BpmfSettings")
      .def(py::init([](PhaseModel model, int size, double step_variance, int terms, bool exact) {
        return BpmfBatch{.model = model,
                         .size = size,
                         .step_variance = step_variance,
                         .dct_terms = terms,
                         .dct_exact = exact};
      }));
  module.def("bpmf", &bpmf);
}

}  // namespace turborx::bindings
