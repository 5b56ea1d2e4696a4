#include "bindings.hpp"

namespace turborx::bindings {
namespace {

py::array_t<std::complex<float>> map(const Alphabet& alphabet, const Input<std::uint8_t>& bits) {
  const py::ssize_t blocks = bits.shape(0);
  py::array_t<std::complex<float>> symbols({blocks, py::ssize_t{alphabet.slots()}});
  alphabet.map(data_of(bits, blocks * alphabet.bits()), blocks, symbols.mutable_data());
  return symbols;
}

py::dict ep(const Alphabet& alphabet, const py::dict& inputs, double cap, double damping,
            const Numerics& numerics) {
  Inputs in(inputs);
  const py::ssize_t blocks = in.rows("prior");
  const py::ssize_t slots = alphabet.slots();
  EpBatch batch{.alphabet = &alphabet, .blocks = blocks, .cap = cap, .damping = damping};
  Outputs out;
  in.get("prior", batch.prior, blocks * alphabet.bits());
  if (inputs.contains("log_likelihood")) {
    in.get("log_likelihood", batch.log_likelihood, blocks * slots * std::ssize(alphabet.points()));
    out.add("probability", batch.probability, {blocks, slots, std::ssize(alphabet.points())});
  } else {
    in.get("weighted_mean", batch.weighted_mean, blocks * slots);
    in.get("precision", batch.precision, blocks * slots);
    out.add("divided_mean", batch.divided_mean, {blocks, slots});
    out.add("divided_variance", batch.divided_variance, {blocks, slots});
  }
  if (inputs.contains("previous_mean")) {
    in.get("previous_mean", batch.previous_mean, blocks * slots);
    in.get("previous_variance", batch.previous_variance, blocks * slots);
  }
  out.add("extrinsic", batch.extrinsic, {blocks, alphabet.bits()});
  out.add("log_evidence", batch.log_evidence, {blocks});
  out.add("mean", batch.mean, {blocks, slots});
  out.add("variance", batch.variance, {blocks, slots});
  return out.fill([&] { return run_kernel(batch, numerics); });
}

}  // namespace

void bind_ep(py::module_& module) {
  py::class_<Alphabet>(module, "Alphabet")
      .def(py::init<const std::vector<Constellation>&, const std::vector<std::vector<int>>&, bool,
                    bool>())
      .def_property_readonly("bits", &Alphabet::bits)
      .def("map", &map);
  module.def("constellation", &constellation);
  module.def("index_patterns", &Alphabet::index_patterns);
  module.def("ep", &ep);
}

}  // namespace turborx::bindings
