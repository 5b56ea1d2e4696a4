#include "bindings.hpp"

namespace turborx::bindings {

void bind_satellite(py::module_& module) {
  module.def("satellite", [](const std::shared_ptr<const Code>& code, const Alphabet& alphabet,
                             const std::vector<VolterraTerm>& terms, bool simplified) {
    return make_link(SatelliteOptions{alphabet, terms, simplified}, code);
  });
  module.def("require_trellis_fits", &require_trellis_fits);
}

}  // namespace turborx::bindings
