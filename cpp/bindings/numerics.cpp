#include "bindings.hpp"

namespace turborx::bindings {

void bind_numerics(py::module_& module) {
  module.def("active_isa", [] { return isa_name(active_isa()); });
  module.def("supported_isas", [] {
    std::vector<std::string_view> names;
    for (const Isa isa : supported_isas()) names.push_back(isa_name(isa));
    return names;
  });

  py::enum_<Arithmetic>(module, "Arithmetic")
      .value("float", Arithmetic::float32)
      .value("double", Arithmetic::float64)
      .value("fixed", Arithmetic::fixed);

  using Change = std::tuple<std::string, int, int>;
  py::class_<Numerics>(module, "Numerics")
      .def(py::init([](Arithmetic arithmetic, const std::vector<Change>& given) {
        std::vector<Formats::Change> changes;
        changes.reserve(given.size());
        for (const auto& [name, word, fraction] : given) changes.push_back({name, word, fraction});
        return Numerics{arithmetic, Formats(changes)};
      }));

  module.def("default_formats", [] {
    const Formats defaults;
    py::list formats;
    for (const Format& format : defaults.all()) {
      formats.append(py::make_tuple(format.name, format.word, format.fraction, format.is_signed));
    }
    return formats;
  });
}

}  // namespace turborx::bindings
