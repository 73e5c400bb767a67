#include "convert.hpp"

#include <algorithm>
#include <cmath>

namespace tarma::bindings {
namespace {

Bootstrap to_bootstrap(py::handle name) {
  static const std::map<std::string, Bootstrap> by_name{
      {"iid", Bootstrap::iid},
      {"wild", Bootstrap::wild},
      {"wild-normal", Bootstrap::wild_normal},
      {"rank", Bootstrap::rank},
      {"counts", Bootstrap::counts},
      {"fixed-regressor", Bootstrap::fixed_regressor}};
  return name.is_none() ? Bootstrap::none : by_name.at(name.cast<std::string>());
}

}  // namespace

std::span<const double> view(py::handle array) {
  if (array.is_none()) return {};
  if (!py::isinstance<py::array_t<double, py::array::c_style>>(array)) {
    throw py::type_error("expected a contiguous float64 array");
  }
  const auto values = py::reinterpret_borrow<py::array>(array);
  return {static_cast<const double*>(values.data()), static_cast<std::size_t>(values.size())};
}

bool is_finite_vector(py::handle x) {
  if (!py::isinstance<py::array_t<double, py::array::c_style>>(x)) return false;
  const auto array = py::reinterpret_borrow<py::array>(x);
  const bool is_aligned = reinterpret_cast<std::uintptr_t>(array.data()) % alignof(double) == 0;
  return array.ndim() == 1 && is_aligned &&
         std::ranges::all_of(view(x), [](double value) { return std::isfinite(value); });
}

py::array to_array(std::vector<double>&& values) {
  if (values.size() <= 4096) {
    py::array_t<double> array(std::ssize(values));
    std::ranges::copy(values, array.mutable_data());  // NumPy's copy would let go of the GIL
    return array;
  }
  auto owned = std::make_unique<std::vector<double>>(std::move(values));
  const py::capsule owner(owned.get(),
                          [](void* p) { delete static_cast<std::vector<double>*>(p); });
  const std::vector<double>* kept = owned.release();
  return py::array_t<double>(std::ssize(*kept), kept->data(), owner);
}

Criterion to_criterion(py::handle name) {
  return name.cast<std::string>() == "aic" ? Criterion::aic : Criterion::bic;
}

Trim to_trim(py::handle pair) {
  const auto [lower, upper] = pair.cast<std::pair<double, double>>();
  return {lower, upper};
}

TestOptions to_test_options(py::handle settings, py::handle series, py::handle reporter) {
  TestOptions options{
      .delay = settings.attr("delays"_name).cast<std::vector<int>>(),
      .trim = to_trim(settings.attr("trim"_name)),
      .bootstrap = to_bootstrap(settings.attr("bootstrap"_name)),
      .n_resamples = settings.attr("n_resamples"_name).cast<std::int64_t>(),
      .robust = settings.attr("robust"_name).cast<bool>(),
      .null_fit =
          settings.attr("null_fit"_name).cast<std::string>() == "mle" ? NullFit::mle : NullFit::ols,
      .max_order = settings.attr("max_order"_name).cast<std::optional<int>>(),
      .seed = settings.attr("seed"_name).cast<std::uint64_t>(),
      .n_threads = settings.attr("n_threads"_name).cast<int>(),
      .progress = to_progress(reporter),
      .design = to_design(settings.attr("design"_name), series),
      .ma = settings.attr("ma"_name).cast<int>(),
      .n_regimes = settings.attr("n_regimes"_name).cast<std::pair<int, int>>(),
      .stop_after = settings.attr("stop_after"_name).cast<std::optional<std::int64_t>>(),
      .intercept = settings.attr("intercept"_name).cast<bool>()};
  options.threshold_variable = view(field_or_none(series, "variable"_name));
  const py::object order = settings.attr("order"_name);
  if (py::isinstance<py::str>(order)) {
    options.order = to_criterion(order);
  } else if (py::isinstance<py::tuple>(order)) {
    options.order = 0;
    options.lags = order.cast<std::vector<int>>();
  } else {
    options.order = order.cast<int>();
  }
  return options;
}

py::dict from_test_result(TestResult&& result) {
  py::dict fields;
  fields["statistic"_name] = result.statistic;
  fields["pvalue"_name] = result.pvalue;
  fields["threshold"_name] = result.threshold;
  fields["order"_name] = result.order;
  fields["delay"_name] = result.delay;
  fields["nobs"_name] = result.nobs;
  fields["thresholds"_name] = to_array(std::move(result.thresholds));
  fields["lm_path"_name] = to_array(std::move(result.lm_path));
  fields["delay_statistics"_name] = result.delay_statistics;
  fields["n_resamples"_name] = result.n_resamples;
  fields["n_failed"_name] = result.n_failed;
  fields["stationary"_name] = result.stationary;
  fields["seed"_name] = result.seed;
  fields["_null_regime"_name] = from_regime(result.null_model);
  fields["boundaries"_name] = py::tuple(py::cast(result.boundaries));
  fields["df"_name] = result.df > 0 ? std::optional(result.df) : std::nullopt;
  fields["n_lost"_name] = result.n_lost;
  fields["stopped"_name] = result.stopped;
  fields["on_boundary"_name] = result.on_boundary;
  fields["_searched"_name] = result.searched_;
  if (result.from_above) fields["_from_above"_name] = true;
  if (result.two_regime_null) fields["_two_regime_null"_name] = from_model(*result.two_regime_null);
  if (result.two_regime_weight < 1.0) fields["_two_regime_weight"_name] = result.two_regime_weight;
  if (!result.null_covariates.empty()) fields["_null_covariates"_name] = result.null_covariates;
  const auto& [positions, replicates, times] = result.left_out;
  if (!positions.empty()) fields["_positions_left_out"_name] = positions;
  if (!replicates.empty()) fields["_replicates_left_out"_name] = replicates;
  fields["_draws"_name] = result.null_distribution.empty()
                              ? py::object(py::none())
                              : py::object(to_array(std::move(result.null_distribution)));
  return fields;
}

Covariance to_covariance(py::handle name) {
  static const std::map<std::string, Covariance> by_name{{"classic", Covariance::classic},
                                                         {"hc0", Covariance::hc0},
                                                         {"hac", Covariance::hac},
                                                         {"cluster", Covariance::cluster}};
  return by_name.at(name.cast<std::string>());
}

}  // namespace tarma::bindings
