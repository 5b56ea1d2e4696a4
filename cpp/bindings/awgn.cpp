#include "bindings.hpp"

namespace turborx::bindings {

void bind_awgn(py::module_& module) {
  module.def("awgn", [](const std::shared_ptr<const Code>& code, int order) {
    return make_link(AwgnOptions{order}, code);
  });
}

}  // namespace turborx::bindings
