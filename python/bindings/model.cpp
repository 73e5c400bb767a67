// Models and their simulation.
#include "convert.hpp"
#include "inference/for_bindings.hpp"

namespace tarma::bindings {
namespace {

constexpr std::array transitions{"step", "kink", "logistic", "exponential"};

Regime to_regime(py::handle regime) {
  return {regime.attr("const"_name).cast<double>(),
          regime.attr("ar"_name).cast<std::map<int, double>>(),
          regime.attr("ma"_name).cast<std::map<int, double>>(),
          regime.attr("sigma"_name).cast<double>()};
}

/// An instance of a class of tarma.models.model, without its constructor's checks.
py::object with_fields(py::handle class_name, const py::dict& fields) {
  const py::object module = py::handle(PyImport_GetModuleDict())["tarma.models.model"_name];
  auto* type = reinterpret_cast<PyTypeObject*>(module.attr(class_name).ptr());
  auto instance = py::reinterpret_steal<py::object>(PyType_GenericNew(type, nullptr, nullptr));
  if (!instance || PyObject_GenericSetDict(instance.ptr(), fields.ptr(), nullptr) != 0) {
    throw py::error_already_set();
  }
  return instance;
}

py::array run_simulation(py::handle model, std::int64_t n, std::int64_t size, std::int64_t burn_in,
                         py::handle innovations, py::handle variable, std::uint64_t seed) {
  const SimulationOptions options{.size = size,
                                  .burn_in = burn_in,
                                  .innovations = view(innovations),
                                  .threshold_variable = view(variable),
                                  .seed = seed,
                                  .progress = to_progress(py::none())};
  return to_array(
      without_gil([&, design = to_model(model)] { return simulate(design, n, options); }));
}

}  // namespace

Transition to_transition(py::handle name) {
  const auto place = std::ranges::find(transitions, name.cast<std::string>());
  return static_cast<Transition>(place - transitions.begin());
}

Model to_model(py::handle model) {
  Model result{.lower = to_regime(model.attr("lower"_name)),
               .delay = model.attr("delay"_name).cast<int>(),
               .external = model.attr("external"_name).cast<bool>(),
               .transition = to_transition(model.attr("transition"_name)),
               .width = model.attr("width"_name).cast<double>()};
  if (const py::object upper = model.attr("upper"_name); !upper.is_none()) {
    result.upper = to_regime(upper);
  }
  for (const py::handle regime : model.attr("middle"_name))
    result.middle.push_back(to_regime(regime));
  if (const py::object threshold = model.attr("threshold"_name); result.middle.empty()) {
    result.threshold = threshold.cast<double>();
  } else {
    const auto thresholds = threshold.cast<std::vector<double>>();
    result.threshold = thresholds.at(0);
    result.higher_thresholds.assign(thresholds.begin() + 1, thresholds.end());
  }
  if (const py::object weights = model.attr("threshold_weights"_name); !weights.is_none()) {
    result.threshold_weights = weights.cast<std::vector<double>>();
  }
  return result;
}

py::dict from_regime(const Regime& regime) {
  py::dict fields;
  fields["const"_name] = regime.constant;
  fields["ar"_name] = regime.ar;
  fields["ma"_name] = regime.ma;
  fields["sigma"_name] = regime.sigma;
  return fields;
}

py::object from_model(const Model& model) {
  detail::check_model(model);
  const auto regime_of = [](const Regime& regime) {
    return with_fields("Regime"_name, from_regime(regime));
  };
  py::list middle;
  for (const Regime& regime : model.middle) middle.append(regime_of(regime));
  std::vector<double> thresholds = model.higher_thresholds;
  thresholds.insert(thresholds.begin(), model.threshold);
  const auto& weights = model.threshold_weights;
  py::dict fields;
  fields["lower"_name] = regime_of(model.lower);
  fields["upper"_name] = model.upper ? regime_of(*model.upper) : py::none();
  fields["middle"_name] = py::tuple(middle);
  fields["threshold"_name] =
      model.middle.empty() ? py::cast(model.threshold) : to_tuple(thresholds);
  fields["threshold_weights"_name] = weights.empty() ? py::none() : to_tuple(weights);
  fields["delay"_name] = model.delay;
  fields["external"_name] = model.external;
  fields["transition"_name] = transitions.at(static_cast<std::size_t>(model.transition));
  fields["width"_name] = model.width;
  return with_fields("Model"_name, fields);
}

void bind_model(py::module_& module) {
  module.def("check_model", [](py::handle model) { detail::check_model(to_model(model)); });
  module.def("transformed", [](py::handle x, py::handle name) {
    return to_array(detail::transformed(view(x), to_transform(name)));
  });
  module.def("untransformed", [](double value, py::handle name) {
    return detail::untransformed(value, to_transform(name));
  });
  module.def("simulate", &run_simulation);
}

}  // namespace tarma::bindings
