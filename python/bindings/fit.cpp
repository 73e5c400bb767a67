// Fits and their diagnostics.
#include "convert.hpp"

namespace tarma::bindings {
namespace {

RegimeTerms to_terms(py::handle ar, py::handle ma) {
  RegimeTerms terms{.ma = ma.cast<std::vector<int>>()};
  if (py::isinstance<py::str>(ar)) {
    terms.ar_criterion = to_criterion(ar);
  } else {
    terms.ar = ar.cast<std::vector<int>>();
  }
  return terms;
}

Variance to_variance(py::handle name) {
  return name.cast<std::string>() == "regime" ? Variance::regime : Variance::common;
}

py::array to_matrix(const std::vector<std::vector<double>>& rows) {
  py::array_t<double> matrix({std::ssize(rows), std::ssize(rows.at(0))});
  for (double* out = matrix.mutable_data(); const std::vector<double>& row : rows) {
    out = std::ranges::copy(row, out).out;
  }
  return matrix;
}

py::dict run_fit(const py::dict& series, py::handle settings, py::handle reporter) {
  const FitOptions options = to_fit_options(settings, series, reporter);
  FitResult result = without_gil([&, x = view(series["values"_name])] { return fit(x, options); });
  py::list profiles;
  py::list ratio_scales;
  result.higher_profiles.insert(result.higher_profiles.begin(), std::move(result.profile));
  for (SsrProfile& profile : result.higher_profiles) {
    profiles.append(py::make_tuple(to_array(std::move(profile.thresholds)),
                                   to_array(std::move(profile.ssr)), profile.end,
                                   profile.skipped_));
    ratio_scales.append(profile.ratio_scale);
  }
  py::dict fields;
  fields["model"_name] = from_model(result.model);
  fields["params"_name] = to_array(std::move(result.params));
  fields["bse"_name] = to_array(std::move(result.bse));
  fields["nobs"_name] = result.nobs;
  fields["ssr"_name] = result.ssr;
  fields["sigma2"_name] = result.sigma2;
  fields["aic"_name] = result.aic;
  fields["bic"_name] = result.bic;
  fields["converged"_name] = result.converged;
  fields["on_boundary"_name] = result.on_boundary;
  fields["sigmas"_name] = to_array(std::move(result.sigmas));
  fields["_searches"_name] = py::tuple(profiles);
  fields["_residuals"_name] = to_array(std::move(result.residuals));
  fields["_row_times"_name] = integer_array(result.times);
  fields["_row_regimes"_name] = integer_array(result.regime);
  fields["_outlier_times"_name] = integer_array(result.outliers);
  fields["_rows_lost"_name] = result.n_lost;
  fields["_param_names"_name] = result.param_names;
  fields["_covariance"_name] = to_array(std::move(result.covariance));
  fields["_covariate_names"_name] = to_tuple(result.covariate_names);
  fields["_covariate_effects"_name] = to_matrix(result.covariate_effects);
  fields["_by_time"_name] = result.by_time;
  fields["_suspect"_name] = result.suspect_;
  fields["_ratio_scales"_name] = py::tuple(ratio_scales);
  fields["_residual_scales"_name] = array_or_none(std::move(result.residual_scales));
  fields["_positions_left_out"_name] = to_tuple(result.left_out.positions);
  fields["_replicates_left_out"_name] = to_tuple(result.left_out.replicates);
  fields["_times_left_out"_name] = to_tuple(result.left_out.times);
  constexpr std::array caps{"none", "limit", "trim"};
  fields["_regime_cap"_name] = caps.at(static_cast<std::size_t>(result.regime_cap));
  constexpr std::array bounds{"none", "least", "greatest"};
  fields["_width_bound"_name] = bounds.at(static_cast<std::size_t>(result.width_bound));
  fields["_variable_slopes"_name] = to_tuple(result.variable_slopes);
  fields["_local_minimum"_name] = result.local_minimum;
  fields["_fingerprint"_name] = result.fingerprint_.hash;
  return fields;
}

std::pair<double, double> run_interval(py::handle result, py::handle profile, double level) {
  const py::object thresholds = profile.attr("thresholds"_name);
  const py::object ssr = profile.attr("ssr"_name);
  FitResult fit;
  fit.model = to_model(result.attr("model"_name));
  if (fit.model.transition != Transition::step) {
    fit.params = result.attr("params"_name).cast<std::vector<double>>();
    fit.bse = result.attr("bse"_name).cast<std::vector<double>>();
    fit.param_names = result.attr("_param_names"_name).cast<std::vector<std::string>>();
  }
  fit.nobs = result.attr("nobs"_name).cast<std::int64_t>();
  fit.outliers = result.attr("_outlier_times"_name).cast<std::vector<std::int64_t>>();
  fit.variance = to_variance(result.attr("_settings"_name).attr("variance"_name));
  fit.profile = {{view(thresholds).begin(), view(thresholds).end()},
                 {view(ssr).begin(), view(ssr).end()},
                 profile.attr("end"_name).cast<double>()};
  fit.profile.ratio_scale = profile.attr("ratio_scale"_name).cast<double>();
  return threshold_interval(fit, level);
}

auto run_search_intervals(const py::dict& series, py::handle settings, double level) {
  const FitOptions options = to_fit_options(settings, series, py::none());
  return without_gil(
      [&, x = view(series["values"_name])] { return search_intervals(x, options, level); });
}

py::dict run_correlogram(py::handle x, int lags, int fitted_terms, bool squares,
                         const py::array_t<std::int64_t, py::array::c_style>& times,
                         const std::vector<std::int64_t>& lengths) {
  CorrelogramOptions options{lags, fitted_terms, squares, to_progress(py::none())};
  options.times = {times.data(), static_cast<std::size_t>(times.size())};
  for (const std::int64_t length : lengths) options.replicates.push_back({length});
  Correlogram result = without_gil([&, values = view(x)] { return correlogram(values, options); });
  py::dict fields;
  fields["acf"_name] = to_array(std::move(result.acf));
  fields["pacf"_name] = to_array(std::move(result.pacf));
  fields["ljung_box"_name] = result.ljung_box;
  fields["df"_name] = result.df;
  fields["pvalue"_name] = result.pvalue;
  return fields;
}

}  // namespace

py::object array_or_none(std::vector<double> values) {
  if (values.empty()) return py::none();
  return to_array(std::move(values));
}

FitOptions to_fit_options(py::handle settings, py::handle series, py::handle reporter) {
  FitOptions options{
      .lower = to_terms(settings.attr("lower_ar"_name), settings.attr("lower_ma"_name)),
      .upper = to_terms(settings.attr("upper_ar"_name), settings.attr("upper_ma"_name)),
      .delay = settings.attr("delays"_name).cast<std::vector<int>>(),
      .trim = to_trim(settings.attr("trim"_name)),
      .intercept = settings.attr("intercept"_name).cast<bool>(),
      .max_order = settings.attr("max_order"_name).cast<std::optional<int>>(),
      .threshold_variable = view(field_or_none(series, "variable"_name)),
      .cov_type = to_covariance(settings.attr("cov_type"_name)),
      .n_threads = settings.attr("n_threads"_name).cast<int>(),
      .progress = to_progress(reporter),
      .design = to_design(settings.attr("design"_name), series),
      .by_time = settings.attr("by_time"_name).cast<bool>(),
      .several_trim = to_trim(settings.attr("trim"_name)),
      .variance = to_variance(settings.attr("variance"_name)),
      .downweight = settings.attr("downweight"_name).cast<double>(),
      .hold_back = settings.attr("hold_back"_name).cast<std::optional<int>>(),
      .transition = to_transition(settings.attr("transition"_name))};
  if (const py::object count = settings.attr("n_regimes"_name); py::isinstance<py::str>(count)) {
    options.n_regimes = to_criterion(count);
  } else {
    options.n_regimes = count.cast<int>();
  }
  if (const auto given = settings.attr("thresholds"_name).cast<std::vector<double>>();
      !given.empty()) {
    options.threshold = given.front();
    options.higher_thresholds.assign(given.begin() + 1, given.end());
  }
  return options;
}

void bind_fit(py::module_& module) {
  module.def("fit", &run_fit);
  module.def("threshold_interval", &run_interval);
  module.def("search_intervals", &run_search_intervals);
  module.def("correlogram", &run_correlogram);
}

}  // namespace tarma::bindings
