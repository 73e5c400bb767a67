// What is done with a fit: forecasts, impulse responses, skeletons and other data.
#include "convert.hpp"
#include "inference/for_bindings.hpp"

namespace tarma::bindings {
namespace {

template <class Value>
std::vector<Value> integers_of(py::handle array) {
  const auto values = array.cast<py::array_t<std::int64_t, py::array::c_style>>();
  return {values.data(), values.data() + values.size()};
}

std::vector<double> floats_of(py::handle array) {
  const std::span<const double> values = view(array);
  return {values.begin(), values.end()};
}

/// The columns of an array with a row for each.
std::vector<std::span<const double>> columns_of(py::handle exog) {
  std::vector<std::span<const double>> columns;
  const std::size_t count = exog.is_none() ? 0 : py::len(exog);
  for (std::size_t i = 0; i < count; ++i) {
    const std::size_t length = view(exog).size() / count;
    columns.push_back(view(exog).subspan(i * length, length));
  }
  return columns;
}

Observations to_observations(py::handle series) {
  return {view(series["values"]), view(field_or_none(series, "variable"_name)),
          columns_of(field_or_none(series, "exog"_name))};
}

/// Puts the replicates on the clock of a fit, on which the earliest starts at `first_time`.
std::vector<Replicate> on_clock(std::vector<Replicate> replicates, py::handle series,
                                std::int64_t first_time) {
  if (replicates.empty() && first_time != 0) replicates = {{std::ssize(view(series["values"]))}};
  for (Replicate& replicate : replicates) replicate.first_time += first_time;
  return replicates;
}

/// As much of a Python FitResult as its model needs to run.
FitResult to_runnable(py::handle fit) {
  const py::object series = fit.attr("_series");
  FitResult result;
  result.model = to_model(fit.attr("model"));
  result.residuals = floats_of(fit.attr("_residuals"));
  result.times = integers_of<std::int64_t>(fit.attr("_row_times"));
  result.regime = integers_of<int>(fit.attr("_row_regimes"));
  result.outliers = integers_of<std::int64_t>(fit.attr("_outlier_times"));
  result.design = to_design(fit.attr("_settings").attr("design"), series);
  result.design.replicates = on_clock(std::move(result.design.replicates), series,
                                      fit.attr("_first_time").cast<std::int64_t>());
  read_time_effects(fit.attr("_original").attr("_series"), result.design);
  result.intercept = fit.attr("intercept").cast<bool>();
  result.by_time = fit.attr("_by_time").cast<bool>();
  result.covariate_names = fit.attr("_covariate_names").cast<std::vector<std::string>>();
  result.covariate_effects =
      fit.attr("_covariate_effects").cast<std::vector<std::vector<double>>>();
  result.param_names = fit.attr("_param_names").cast<std::vector<std::string>>();
  result.variable_slopes = fit.attr("_variable_slopes").cast<std::vector<double>>();
  result.residual_scales = floats_of(fit.attr("_residual_scales"));
  result.left_out = {fit.attr("_positions_left_out").cast<std::vector<int>>(),
                     fit.attr("_replicates_left_out").cast<std::vector<std::string>>(),
                     fit.attr("_times_left_out").cast<std::vector<std::int64_t>>()};
  return result;
}

/// With what `apply` needs to recognise the fitted data, and to return the fit for them.
FitResult to_applicable(py::handle fit) {
  FitResult result = to_runnable(fit);
  result.fingerprint_ = {std::ssize(view(fit.attr("_series")["values"])),
                         fit.attr("_fingerprint").cast<std::uint64_t>()};
  result.ssr = fit.attr("ssr").cast<double>();
  result.sigma2 = fit.attr("sigma2").cast<double>();
  result.sigmas = floats_of(fit.attr("sigmas"));
  result.n_lost = fit.attr("_rows_lost").cast<std::int64_t>();
  return result;
}

/// The fit that an AppliedFit came from.
std::optional<FitResult> to_original(py::handle fit) {
  const py::object original = fit.attr("_original");
  return original.is(fit) ? std::nullopt : std::optional(to_runnable(original));
}

py::tuple from_runaway(const Runaway& found) { return py::make_tuple(found.share, found.regimes); }

py::dict run_forecast(py::handle fit, py::handle variable, py::handle exog, const py::dict& given) {
  const FitResult fitted = to_runnable(fit);
  const std::optional<FitResult> original = to_original(fit);
  const ForecastOptions options{
      .level = given["level"].cast<double>(),
      .n_paths = given["n_paths"].cast<std::int64_t>(),
      .innovations = to_innovations(given["innovations"]),
      .threshold_variable = view(variable),
      .seed = given["seed"].cast<std::uint64_t>(),
      .progress = to_progress(py::none()),
      .exog = columns_of(exog),
      .resampled = original ? &*original : nullptr,
      .season_positions = floats_of(field_or_none(given, "season_positions"_name))};
  const auto steps = given["steps"].cast<std::int64_t>();
  const std::span<const double> x = view(fit.attr("_series")["values"]);
  Forecast result = without_gil([&] { return forecast(fitted, x, steps, options); });
  py::dict fields;
  fields["mean"] = to_array(std::move(result.mean));
  fields["lower"] = to_array(std::move(result.lower));
  fields["upper"] = to_array(std::move(result.upper));
  fields["paths"] = to_array(std::move(result.paths));
  fields["runaway"] = from_runaway(result.runaway);
  return fields;
}

py::tuple run_runaway(py::handle fit) {
  const FitResult fitted = to_runnable(fit);
  const Observations data = to_observations(fit.attr("_series"));
  return from_runaway(without_gil([&] { return runaway(fitted, data); }));
}

py::list run_simulated_stretches(py::handle fit) {
  const FitResult fitted = to_runnable(fit);
  const Observations data = to_observations(fit.attr("_series"));
  const Progress progress = to_progress(py::none());
  py::list stretches;
  for (auto& each :
       without_gil([&] { return detail::simulate_stretches(fitted, data, progress); })) {
    stretches.append(
        py::make_tuple(each.begin, each.length, to_array(std::move(each.runs)), each.diverged));
  }
  return stretches;
}

py::dict run_apply(py::handle fit, const py::dict& series, const std::string& missing,
                   std::int64_t first_time, std::int64_t hold_back) {
  const FitResult fitted = to_applicable(fit);
  const Observations data = to_observations(series);
  const ApplyOptions options{
      missing == "skip" ? Missing::skip : Missing::raise,
      on_clock(to_design(fit.attr("_settings").attr("design"), series).replicates, series,
               first_time),
      hold_back, to_progress(py::none()),
      floats_of(field_or_none(series, "season_positions"_name))};
  FitResult result = without_gil([&] { return apply(fitted, data, options); });
  py::dict fields;
  fields["nobs"] = result.nobs;
  fields["ssr"] = result.ssr;
  fields["sigma2"] = result.sigma2;
  fields["sigmas"] = to_array(std::move(result.sigmas));
  fields["_residuals"] = to_array(std::move(result.residuals));
  fields["_row_times"] = integer_array(result.times);
  fields["_row_regimes"] = integer_array(result.regime);
  fields["_outlier_times"] = integer_array(result.outliers);
  fields["_rows_lost"] = result.n_lost;
  fields["_residual_scales"] = array_or_none(std::move(result.residual_scales));
  return fields;
}

py::dict run_impulse_response(py::handle fit, const py::dict& given, py::handle reporter) {
  FitResult fitted = to_runnable(fit);
  const std::optional<FitResult> original = to_original(fit);
  const Observations data = to_observations(fit.attr("_series"));
  const bool of_estimates = given["band"].cast<std::string>() == "estimates";
  if (of_estimates) {
    fitted.params = floats_of(fit.attr("params"));
    fitted.covariance = floats_of(given["covariance"]);
  }
  const ImpulseOptions options{
      .shock = given["shock"].cast<std::optional<double>>(),
      .regime = given["regime"].cast<std::optional<int>>(),
      .band = of_estimates ? ImpulseBand::estimates : ImpulseBand::histories,
      .level = given["level"].cast<double>(),
      .n_paths = given["n_paths"].cast<std::int64_t>(),
      .max_histories = given["max_histories"].cast<std::int64_t>(),
      .innovations = to_innovations(given["innovations"]),
      .resampled = original ? &*original : nullptr,
      .seed = given["seed"].cast<std::uint64_t>(),
      .n_threads = given["n_threads"].cast<int>(),
      .progress = to_progress(reporter)};
  const auto steps = given["steps"].cast<std::int64_t>();
  ImpulseResponse result =
      without_gil([&] { return impulse_response(fitted, data, steps, options); });
  py::dict fields;
  fields["mean"] = to_array(std::move(result.mean));
  fields["lower"] = to_array(std::move(result.lower));
  fields["upper"] = to_array(std::move(result.upper));
  fields["responses"] = to_array(std::move(result.responses));
  fields["shock"] = result.shock;
  return fields;
}

py::dict from_skeleton(Skeleton result) {
  constexpr std::array kinds{"fixed point", "limit cycle", "divergence", "aperiodic"};
  py::dict fields;
  fields["values"] = to_array(std::move(result.values));
  fields["kind"] = kinds.at(static_cast<std::size_t>(result.attractor));
  fields["cycle"] = to_array(std::move(result.cycle));
  return fields;
}

py::dict run_fit_skeleton(py::handle fit, std::int64_t steps, py::handle start) {
  const FitResult fitted = to_runnable(fit);
  const Observations data = to_observations(fit.attr("_series"));
  const SkeletonOptions options{view(start), to_progress(py::none())};
  return from_skeleton(without_gil([&] { return skeleton(fitted, data, steps, options); }));
}

py::dict run_model_skeleton(py::handle model, std::int64_t steps, py::handle start) {
  const Model own = to_model(model);
  const SkeletonOptions options{view(start), to_progress(py::none())};
  return from_skeleton(without_gil([&] { return skeleton(own, steps, options); }));
}

}  // namespace

Innovations to_innovations(py::handle name) {
  return name.cast<std::string>() == "resample" ? Innovations::resample : Innovations::gaussian;
}

void bind_fit_uses(py::module_& module) {
  module.def("forecast", &run_forecast);
  module.def("runaway", &run_runaway);
  module.def("simulated_stretches", &run_simulated_stretches);
  module.def("apply", &run_apply);
  module.def("impulse_response", &run_impulse_response);
  module.def("fit_skeleton", &run_fit_skeleton);
  module.def("model_skeleton", &run_model_skeleton);
}

}  // namespace tarma::bindings
