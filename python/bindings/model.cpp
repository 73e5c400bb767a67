// Simulation and forecasts.
#include "convert.hpp"
#include "model/recursion.hpp"

namespace tarma::bindings {
namespace {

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

py::dict run_forecast(py::handle model, py::handle residuals, py::handle x, py::handle variable,
                      std::int64_t steps, double level, std::int64_t n_paths, bool resample,
                      std::uint64_t seed) {
  FitResult fit;
  fit.model = to_model(model);
  const std::span<const double> errors = view(residuals);
  fit.residuals.assign(errors.begin(), errors.end());
  const ForecastOptions options{
      .level = level,
      .n_paths = n_paths,
      .innovations = resample ? Innovations::resample : Innovations::gaussian,
      .threshold_variable = view(variable),
      .seed = seed,
      .progress = to_progress(py::none())};
  Forecast result =
      without_gil([&, values = view(x)] { return forecast(fit, values, steps, options); });
  py::dict fields;
  fields["mean"] = to_array(std::move(result.mean));
  fields["lower"] = to_array(std::move(result.lower));
  fields["upper"] = to_array(std::move(result.upper));
  fields["paths"] = to_array(std::move(result.paths));
  return fields;
}

}  // namespace

void bind_model(py::module_& module) {
  module.def("check_model", [](py::handle model) { detail::check_model(to_model(model)); });
  module.def("simulate", &run_simulation);
  module.def("forecast", &run_forecast);
}

}  // namespace tarma::bindings
