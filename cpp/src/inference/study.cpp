#include <algorithm>
#include <cmath>
#include <mutex>
#include <tarma/asymptotic.hpp>
#include <tarma/study.hpp>

#include "data/checks.hpp"
#include "inference/many_series.hpp"
#include "model/recursion.hpp"
#include "support/selection.hpp"

namespace tarma {

using namespace detail;

namespace {

std::vector<double> tested_only(std::span<const double> pvalues) {
  std::vector<double> tested(pvalues.begin(), pvalues.end());
  std::erase_if(tested, [](double p) { return std::isnan(p); });
  if (tested.empty()) throw InvalidOption("there are no p-values: no series could be tested");
  return tested;
}

}  // namespace

void detail::check_study(const Model& model, Index n, const StudyOptions& options) {
  const TestOptions& test = options.test;
  check_model(model);
  if (model.external || !test.threshold_variable.empty()) {
    throw InvalidOption(
        "a power study cannot simulate a threshold_variable. Simulate the series, and test them "
        "with suplm_panel");
  }
  if (!test.design.exog.empty()) {
    throw InvalidOption(
        "a power study cannot simulate exog. Simulate the series, and test them with suplm_panel");
  }
  check_range("n", n, 1, limits::length);
  check_range("n_series", options.n_series, 1, limits::series);
  check_range("first_series", options.first_series, 0, limits::series);
  check_range("burn_in", options.burn_in, 0, limits::simulated_values);
  check_test_options(test, false);
  require_test_length(n, test);
}

StudyResult power_study(const Model& model, std::int64_t n, const StudyOptions& options) {
  const TestOptions& test = options.test;
  const Recursion recursion(model);
  check_study(model, n, options);
  const bool has_bootstrap = test.bootstrap != Bootstrap::none;
  const bool has_asymptotic = has_asymptotic_law(test);
  StudyResult study;
  study.seed = seed_or_random(test.seed);
  study.statistics.assign(options.n_series, NAN);
  if (has_bootstrap) study.pvalues = study.statistics;
  if (has_asymptotic) study.pvalues_asymptotic = study.statistics;

  std::mutex errors_mutex;
  for_each_series(options.n_series, test, [&](Index i, const Execution& execution) {
    const Index number = options.first_series + i;
    std::vector<double> x(n);
    simulate_series(recursion, {.burn_in = options.burn_in}, study.seed, number, x,
                    execution.monitor);
    const PanelEntry entry = try_test(x, test, series_seed(study.seed, number), execution);
    if (!entry.result) {
      const std::scoped_lock lock(errors_mutex);
      study.errors[number] = entry.error;
      return;
    }
    const TestResult& result = *entry.result;
    study.statistics[i] = result.statistic;
    if (has_bootstrap) study.pvalues[i] = result.pvalue;
    if (has_asymptotic) {
      study.pvalues_asymptotic[i] =
          has_bootstrap ? asymptotic_pvalue(result.statistic, result.df, trim_of(test))
                        : result.pvalue;
    }
  });
  return study;
}

double rejection_rate(std::span<const double> pvalues, double alpha) {
  const std::vector<double> tested = tested_only(pvalues);
  const auto rejections = std::ranges::count_if(tested, [&](double p) { return p < alpha; });
  return static_cast<double>(rejections) / static_cast<double>(tested.size());
}

double size_corrected_level(std::span<const double> null_pvalues, double alpha) {
  check_probability("alpha", alpha);
  std::vector<double> tested = tested_only(null_pvalues);
  const auto allowed = static_cast<Index>(alpha * static_cast<double>(tested.size()) + 1e-9);
  return select_rank(tested, std::min(allowed, std::ssize(tested) - 1));
}

}  // namespace tarma
