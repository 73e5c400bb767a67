// Every kind of fit through the public headers, on ordinary and on hard series.
#include <algorithm>
#include <cmath>
#include <fstream>
#include <iostream>
#include <tarma/tarma.hpp>

namespace {

using Values = std::vector<double>;

int failures = 0;

void check(bool holds, const char* what) {
  if (holds) return;
  std::cout << "FAILED: " << what << '\n';
  ++failures;
}

Values log_lynx() {
  std::ifstream file(LYNX_FILE);
  Values x;
  std::string line;
  for (std::getline(file, line); std::getline(file, line);) {
    x.push_back(std::log10(std::stod(line.substr(line.rfind(',') + 1))));
  }
  return x;
}

void several_regimes(const Values& lynx) {
  const tarma::FitOptions options{.lower = {{1, 2}}, .delay = 2, .n_regimes = 3};
  const tarma::FitResult fit = tarma::fit(lynx, options);
  check(std::abs(fit.ssr - 4.08380041) < 1e-8, "three regimes at their default trim");
  check(fit.param_names[3] == "middle_const" && fit.sigmas.size() == 3, "names and sigmas");
  const auto [from, to] = tarma::threshold_interval(fit, 0.95, 1);
  const double second = fit.model.higher_thresholds.at(0);
  check(from <= second && second < to, "the interval of the second threshold");
  for (std::size_t i = 0; const auto& [low, high] : tarma::search_intervals(lynx, options)) {
    const double reach = 1.959 * fit.bse[i];
    check(low < fit.params[i] - reach && high > fit.params[i] + reach, "search intervals");
    ++i;
  }
}

/// Returns the number of fits that were not refused.
int every_option(const Values& x, const Values& other) {
  constexpr auto skip = tarma::Missing::skip;
  const tarma::RegimeTerms chosen{.ar_criterion = tarma::Criterion::aic};
  const tarma::DesignOptions gaps{.missing = skip};
  const tarma::DesignOptions rich{.missing = skip,
                                  .exog = {{other, "rain", true}},
                                  .trend = true,
                                  .season = tarma::Season{3},
                                  .switching = {.ma = false},
                                  .threshold_weights = {1, -1},
                                  .replicates = {{20}, {std::ssize(x) - 20, 5}}};
  const tarma::RegimeTerms subset{{1}, {1, 3}};
  const tarma::FitOptions all[] = {
      {.lower = chosen, .upper = chosen, .design = rich, .variance = tarma::Variance::regime},
      {.lower = subset, .upper = subset, .trim = 0.48, .design = rich},
      {.lower = {{1}, {1, 2}}, .design = gaps, .n_regimes = 1, .downweight = 0.5},
      {.lower = chosen, .delay = {1, 2}, .design = gaps, .n_regimes = tarma::Criterion::bic},
      {.design = gaps, .by_time = true, .n_regimes = 4, .hold_back = 2},
      {.threshold = 2.5, .design = gaps, .n_regimes = 3, .higher_thresholds = {3.0}},
      {.lower = {{}}, .design = gaps, .n_regimes = 3, .variance = tarma::Variance::regime},
      {.design = gaps, .downweight = 0.5}};
  int fitted = 0;
  for (const tarma::FitOptions& options : all) {
    try {
      const tarma::FitResult fit = tarma::fit(x, options);
      const auto is_finite = [](double value) { return std::isfinite(value); };
      for (const Values& values : {fit.params, fit.covariance, fit.residuals, fit.sigmas}) {
        check(std::ranges::all_of(values, is_finite), "finite results");
      }
      check(tarma::search_intervals(x, options).size() == fit.params.size(), "an interval each");
      const tarma::CorrelogramOptions lags{
          .lags = 5, .times = fit.times, .replicates = fit.design.replicates};
      check(std::ranges::all_of(tarma::correlogram(fit.residuals, lags).pacf, is_finite), "pacf");
      ++fitted;
    } catch (const tarma::Error&) {
      continue;
    }
  }
  return fitted;
}

}  // namespace

int main() {
  const Values lynx = log_lynx();
  several_regimes(lynx);
  const Values noise = tarma::simulate({}, std::ssize(lynx), {.seed = 1});
  Values gaps = lynx;
  gaps[30] = gaps[31] = gaps[70] = NAN;
  check(every_option(gaps, noise) == 8, "every option with gaps");
  Values flat = lynx;
  std::fill_n(flat.begin(), 60, 3.0);
  Values wild = lynx;
  wild[40] = 1e9;
  Values rounded = lynx;
  for (double& value : rounded) value = std::round(value);
  for (const Values& x : {flat, wild, rounded}) check(every_option(x, noise) > 0, "hard series");
  return failures == 0 ? 0 : 1;
}
