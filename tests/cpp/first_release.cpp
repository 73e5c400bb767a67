// A program written against release 23efb7b. It uses every public name, and must never be edited.
// What it printed then is in tests/stored/first_release.txt.
#include <cstdio>
#include <exception>
#include <tarma/tarma.hpp>
#include <type_traits>

namespace {

using Values = std::vector<double>;

template <class... Numbers>
void print(const char* name, Numbers... numbers) {
  std::printf("%s", name);
  (std::printf(" %.15g", static_cast<double>(numbers)), ...);
  std::printf("\n");
}

void print_test(const char* name, const tarma::TestResult& r) {
  print(name, r.statistic, r.pvalue, r.threshold, r.order, r.delay, r.nobs, r.thresholds.size(),
        r.lm_path.front(), r.delay_statistics.at(r.delay), r.n_resamples, r.n_exceeding, r.n_failed,
        r.null_distribution.empty() ? 0.0 : r.null_distribution.back(), r.null_model.constant,
        r.null_model.ar.size(), r.null_model.ma.size(), r.null_model.sigma, r.stationary, r.seed);
}

template <class Exception, class Call>
bool throws(Call call) {
  try {
    call();
  } catch (const Exception&) {
    return true;
  }
  return false;
}

void tests(const Values& x, const Values& z) {
  using tarma::Bootstrap;
  for (const Bootstrap bootstrap : {Bootstrap::none, Bootstrap::iid, Bootstrap::wild,
                                    Bootstrap::wild_normal, Bootstrap::fixed_regressor}) {
    tarma::TestOptions options{.order = 2, .bootstrap = bootstrap, .n_resamples = 19, .seed = 1};
    print_test("test", tarma::suplm_test(x, options));
    options.robust = true;
    print_test("break", tarma::break_test(x, options));
  }
  const tarma::Progress progress = [](std::int64_t, std::int64_t) { return true; };
  const tarma::TestOptions by_position{tarma::Criterion::bic,
                                       tarma::Delays{0, 1},
                                       tarma::Trim(0.2, 0.7),
                                       Bootstrap::iid,
                                       19,
                                       false,
                                       tarma::NullFit::mle,
                                       3,
                                       z,
                                       2,
                                       1,
                                       progress};
  print_test("positional", tarma::suplm_test(x, by_position));
  print("defaults", std::get<tarma::Criterion>(tarma::TestOptions{}.order) == tarma::Criterion::aic,
        tarma::TestOptions{}.null_fit == tarma::NullFit::ols, tarma::Trim().lower,
        tarma::Trim().upper, tarma::Delays().values[0]);
  print("law", tarma::asymptotic_pvalue(12, 3, 0.1), tarma::asymptotic_critical_value(0.05, 2));
}

void many_series(const tarma::Model& model, const Values& x) {
  const std::vector<std::span<const double>> series{x, std::span(x).first(2)};
  const std::vector<tarma::PanelEntry> panel =
      tarma::suplm_panel(series, {.n_resamples = 19, .seed = 3});
  if (const auto& first = panel[0].result) print_test("panel", *first);
  const Values pvalues{0.01, 0.04, 0.03};
  print("adjusted", panel[1].error.empty(),
        tarma::adjust_pvalues(pvalues, tarma::Adjustment::holm)[1],
        tarma::adjust_pvalues(pvalues, tarma::Adjustment::benjamini_hochberg)[0]);
  const tarma::StudyOptions options{.n_series = 9,
                                    .first_series = 2,
                                    .burn_in = 50,
                                    .test = {.order = 1, .n_resamples = 19, .seed = 4}};
  const tarma::StudyResult study = tarma::power_study(model, 40, options);
  print("study", study.statistics[8], study.pvalues[8], study.pvalues_asymptotic[8],
        study.errors.size(), study.seed, tarma::rejection_rate(study.pvalues, 0.05),
        tarma::size_corrected_level(study.pvalues_asymptotic, 0.5));
}

void fits(const Values& x, const Values& z) {
  const tarma::RegimeTerms chosen{.ar_criterion = tarma::Criterion::aic};
  const tarma::FitOptions all[] = {
      {.lower = chosen, .upper = chosen, .delay = {1, 2}, .trim = 0.15, .max_order = 3},
      {.lower = {.ar = {1}, .ma = {1}}, .threshold = 0.1, .cov_type = tarma::Covariance::hc0},
      {.delay = 3,
       .intercept = false,
       .threshold_variable = z,
       .cov_type = tarma::Covariance::classic,
       .n_threads = 1,
       .progress = {}}};
  for (const tarma::FitOptions& options : all) {
    const tarma::FitResult fit = tarma::fit(x, options);
    print("fit", fit.model.threshold, fit.model.delay, fit.model.external, fit.model.lower.sigma,
          fit.params[0], fit.bse.back(), fit.residuals.back(), fit.nobs, fit.ssr, fit.sigma2,
          fit.aic, fit.bic, fit.converged, fit.on_boundary);
    if (const tarma::SsrProfile& profile = fit.profile; !profile.ssr.empty()) {
      const auto [from, to] = tarma::threshold_interval(fit, 0.9);
      print("profile", profile.thresholds[0], profile.ssr[0], profile.end, from, to);
    }
    for (const auto innovations : {tarma::Innovations::gaussian, tarma::Innovations::resample}) {
      const tarma::ForecastOptions ahead{0.8, 50, innovations, options.threshold_variable,
                                         5,   1,  {}};
      const tarma::Forecast f = tarma::forecast(fit, x, 3, ahead);
      print("forecast", f.mean[2], f.lower[2], f.upper[2], f.paths.back(), f.seed);
    }
    const tarma::CorrelogramOptions lags{.lags = 5, .fitted_terms = 1, .squares = true};
    const tarma::Correlogram c = tarma::correlogram(fit.residuals, lags);
    print("correlogram", c.acf[4], c.pacf[4], c.ljung_box, c.df, c.pvalue);
  }
  tarma::FitResult by_hand;
  by_hand.model = {.lower = {.ar = {{1, 0.5}}, .ma = {{1, 0.2}}}};
  by_hand.residuals = {0.5, -0.5};
  print("by hand", tarma::forecast(by_hand, x, 2, {.n_paths = 9, .seed = 1}).mean[1]);
}

void errors_and_limits(const Values& x) {
  static_assert(std::is_base_of_v<tarma::Error, tarma::NumericalFailure>);
  const Values flat(x.size(), 1.0);
  const auto stop = [](std::int64_t, std::int64_t) { return false; };
  print("errors", throws<tarma::InvalidOption>([&] { tarma::suplm_test(x, {.order = -1}); }),
        throws<tarma::InvalidSeries>([&] { tarma::fit(flat); }),
        throws<tarma::NoUsableThreshold>([&] { tarma::fit(x, {.threshold_variable = flat}); }),
        throws<tarma::NumericalFailure>([&] { tarma::simulate({.lower = {.ar = {{1, 3}}}}, 9); }),
        throws<tarma::Cancelled>([&] { tarma::suplm_test(x, {.progress = stop}); }));
  namespace limits = tarma::limits;
  static_assert(limits::length >= 10'000'000 && limits::tarma_search_length >= 1'000'000 &&
                limits::order >= 64 && limits::lag >= 10'000 && limits::delays >= 1'000 &&
                limits::resamples >= 100'000'000 && limits::series >= 10'000'000 &&
                limits::simulated_values >= 100'000'000 && limits::degrees_of_freedom >= 100'000);
  const tarma::RuntimeInfo info = tarma::runtime_info();
  [[maybe_unused]] const bool openmp = info.openmp;
  print("runtime", info.instruction_set.empty(), info.available_instruction_sets.empty(),
        info.n_threads > 0);
}

}  // namespace

int main() {
  try {
    const tarma::Model model{
        {0.6, {{1, 0.5}}, {{1, 0.3}}, 1.0}, tarma::Regime{-0.6, {{1, -0.3}}}, 0.1, 1, false};
    const Values x = tarma::simulate(model, 150, {.seed = 1});
    const Values z = tarma::simulate({}, 150, {.size = 1, .burn_in = 0, .seed = 2, .n_threads = 1});
    tarma::Model driven = model;
    driven.external = true;
    const tarma::SimulationOptions given{.burn_in = 0, .innovations = x, .threshold_variable = z};
    print("simulated", x.back(), z.back(), tarma::simulate(driven, 150, given).back());
    tests(x, z);
    many_series(model, x);
    fits(x, z);
    errors_and_limits(x);
  } catch (const std::exception& error) {
    std::printf("%s\n", error.what());
    return 1;
  }
}
