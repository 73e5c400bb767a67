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

py::dict run_fit(py::handle x, py::handle variable, const py::dict& settings, py::handle reporter) {
  const FitOptions options{.lower = to_terms(settings["lower_ar"], settings["lower_ma"]),
                           .upper = to_terms(settings["upper_ar"], settings["upper_ma"]),
                           .delay = settings["delays"].cast<std::vector<int>>(),
                           .threshold = settings["threshold"].cast<std::optional<double>>(),
                           .trim = to_trim(settings["trim"]),
                           .intercept = settings["intercept"].cast<bool>(),
                           .max_order = settings["max_order"].cast<std::optional<int>>(),
                           .threshold_variable = view(variable),
                           .cov_type = settings["cov_type"].cast<std::string>() == "hc0"
                                           ? Covariance::hc0
                                           : Covariance::classic,
                           .n_threads = settings["n_threads"].cast<int>(),
                           .progress = to_progress(reporter)};
  FitResult result = without_gil([&, values = view(x)] { return fit(values, options); });
  py::dict fields;
  fields["lower"] = from_regime(result.model.lower);
  fields["upper"] = from_regime(result.model.upper.value_or(result.model.lower));
  fields["threshold"] = result.model.threshold;
  fields["delay"] = result.model.delay;
  fields["params"] = to_array(std::move(result.params));
  fields["bse"] = to_array(std::move(result.bse));
  fields["nobs"] = result.nobs;
  fields["ssr"] = result.ssr;
  fields["sigma2"] = result.sigma2;
  fields["aic"] = result.aic;
  fields["bic"] = result.bic;
  fields["converged"] = result.converged;
  fields["on_boundary"] = result.on_boundary;
  fields["thresholds"] = to_array(std::move(result.profile.thresholds));
  fields["ssr_profile"] = to_array(std::move(result.profile.ssr));
  fields["_profile_end"] = result.profile.end;
  fields["_residuals"] = to_array(std::move(result.residuals));
  return fields;
}

std::pair<double, double> run_interval(py::handle result, double level) {
  const py::object thresholds = result.attr("thresholds");
  const py::object ssr = result.attr("ssr_profile");
  FitResult fit;
  fit.model = to_model(result.attr("model"));
  fit.nobs = result.attr("nobs").cast<std::int64_t>();
  fit.profile = {{view(thresholds).begin(), view(thresholds).end()},
                 {view(ssr).begin(), view(ssr).end()},
                 result.attr("_profile_end").cast<double>()};
  return threshold_interval(fit, level);
}

py::dict run_correlogram(py::handle x, int lags, int fitted_terms, bool squares) {
  const CorrelogramOptions options{lags, fitted_terms, squares, to_progress(py::none())};
  Correlogram result = without_gil([&, values = view(x)] { return correlogram(values, options); });
  py::dict fields;
  fields["acf"] = to_array(std::move(result.acf));
  fields["pacf"] = to_array(std::move(result.pacf));
  fields["ljung_box"] = result.ljung_box;
  fields["df"] = result.df;
  fields["pvalue"] = result.pvalue;
  return fields;
}

}  // namespace

void bind_fit(py::module_& module) {
  module.def("fit", &run_fit);
  module.def("threshold_interval", &run_interval);
  module.def("correlogram", &run_correlogram);
}

}  // namespace tarma::bindings
