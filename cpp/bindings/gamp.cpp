#include "bindings.hpp"

namespace turborx::bindings {
namespace {

py::dict gamp(const py::dict& inputs, int size, const Numerics& numerics) {
  Inputs in(inputs);
  const py::ssize_t blocks = in.rows("gain");
  GampBatch batch{.blocks = blocks, .size = size};
  in.get("gain", batch.gain, blocks * size);
  in.get("mean", batch.mean, blocks * size);
  in.get("variance", batch.variance, blocks * size);
  in.get("observed", batch.observed, blocks * size);
  in.get("observed_variance", batch.observed_variance, blocks * size);
  in.get("residual", batch.previous_residual, blocks * size);
  in.get("residual_precision", batch.previous_precision, blocks);
  Outputs out;
  out.add("prediction", batch.prediction, {blocks, size});
  out.add("prediction_variance", batch.prediction_variance, {blocks});
  out.add("posterior", batch.posterior, {blocks, size});
  out.add("posterior_variance", batch.posterior_variance, {blocks, size});
  out.add("residual", batch.residual, {blocks, size});
  out.add("residual_precision", batch.residual_precision, {blocks});
  out.add("weighted_mean", batch.weighted_mean, {blocks, size});
  out.add("precision", batch.precision, {blocks, size});
  return out.fill([&] { return run_kernel(batch, numerics); });
}

}  // namespace

void bind_gamp(py::module_& module) { module.def("gamp", &gamp); }

}  // namespace turborx::bindings
