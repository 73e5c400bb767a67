#include <algorithm>
#include <cmath>
#include <numeric>
#include <tarma/asymptotic.hpp>

#include "data/checks.hpp"
#include "inference/test_runner.hpp"
#include "kernels/bootstrap/scan.hpp"
#include "kernels/regression/rows.hpp"
#include "support/memory.hpp"

namespace tarma {
namespace detail {
namespace {

/// Statistics this close are equal but for rounding, which discrete data make common.
constexpr double equal_within = 1e-11;

/// The LM statistic of the observed series at each candidate; NaN where it is not usable.
std::vector<double> sample_path(const double* first_row, const NullModel& null,
                                const Candidates& candidates, bool robust, Monitor& monitor) {
  const int k = null.order() + 1;
  const SharedRows rows{first_row, candidates.order.data(), null.residuals.data(),
                        std::ssize(null.residuals)};
  const OtherNullFit exact{null.total_score.data(), null.variance};
  Scratch scratch;
  const Arena arena(scratch.workspace(small_matrix_bytes(k)));
  std::vector<double> path = candidates.marks;
  const double scale = with_size<1, 3>(k, [&](auto size) {
    return scan(size, rows, candidates.window, path.data(), robust,
                null.total_score.empty() ? nullptr : &exact, arena, monitor)
        .scale;
  });
  for (double& value : path) value = std::isfinite(value) ? std::abs(value) * scale : NAN;
  return path;
}

/// Adds one delay's path to the result, where it replaces a lower one.
void record_path(int delay, const Candidates& candidates, const std::vector<double>& path,
                 TestResult& result) {
  double statistic = -1.0;
  Index usable = 0;
  for (const double value : path) {
    if (value > statistic) statistic = value;
    usable += static_cast<Index>(!std::isnan(value));
  }
  if (usable == 0) return;
  const bool best = result.delay_statistics.empty() || statistic > result.statistic;
  result.delay_statistics[delay] = statistic;
  if (!best) return;

  result.statistic = statistic;
  result.delay = delay;
  result.thresholds.resize(usable);
  result.lm_path.resize(usable);
  for (Index i = candidates.size() - 1; i >= 0; --i) {
    if (std::isnan(path[i])) continue;
    result.thresholds[--usable] = candidates.threshold(i);
    result.lm_path[usable] = path[i];
    if (path[i] >= statistic * (1.0 - equal_within)) result.threshold = result.thresholds[usable];
  }
}

void record_resamples(std::vector<double> statistics, TestResult& result) {
  const Index asked = std::ssize(statistics);
  result.n_failed =
      static_cast<Index>(std::erase_if(statistics, [](double s) { return std::isnan(s); }));
  if (100 * result.n_failed > asked) {
    throw NumericalFailure(message(
        result.n_failed, " of ", asked,
        " resamples have no finite statistic, which is more than 1%. ",
        result.stationary ? "They have no usable threshold, as happens with many ties or a huge "
                            "outlier. Transform the series, or use the fixed-regressor bootstrap"
                          : "The fitted autoregression is not stationary, and they explode. "
                            "Difference the series, or take logarithms"));
  }
  const double bar = result.statistic * (1.0 - equal_within);
  result.n_resamples = std::ssize(statistics);
  result.n_exceeding = std::ranges::count_if(statistics, [&](double s) { return s >= bar; });
  result.pvalue = static_cast<double>(result.n_exceeding) / static_cast<double>(result.n_resamples);
  result.null_distribution = std::move(statistics);
}

int order_of(const Standardised& series, const TestOptions& options, Trim trim, Monitor& monitor) {
  if (const int* order = std::get_if<int>(&options.order)) return *order;
  const int highest =
      options.max_order.value_or(default_max_order(std::ssize(series.values), trim));
  return choose_order(series, std::get<Criterion>(options.order), highest, monitor);
}

TestResult run_alone(std::span<const double> x, const TestOptions& options,
                     Alternative alternative) {
  check_test_options(options, !options.threshold_variable.empty());
  Monitor monitor(options.progress);
  if (options.bootstrap != Bootstrap::none) monitor.expect(options.n_resamples);
  TestResult result = run_test(x, options, alternative, seed_or_random(options.seed),
                               {monitor, thread_count(options.n_threads), true});
  monitor.finish();
  return result;
}

}  // namespace

TestResult run_test(std::span<const double> x, const TestOptions& options, Alternative alternative,
                    std::uint64_t seed, const Execution& execution) {
  check_series(x, options.threshold_variable);
  check_not_circular(x, options.threshold_variable, options.delay);
  require_test_length(std::ssize(x), options, alternative);
  Monitor& monitor = execution.monitor;
  const Trim trim = trim_of(options, alternative);
  std::vector<int> delays = options.delay.values;
  std::ranges::sort(delays);
  std::span<const double> variable = options.threshold_variable;
  std::vector<double> times;
  if (alternative == Alternative::structural_break) {
    times.resize(x.size());
    std::iota(times.begin(), times.end(), 0.0);
    variable = times;
    delays = {0};
  }
  const bool order_is_shared = !variable.empty() || options.bootstrap == Bootstrap::fixed_regressor;
  if (variable.empty()) variable = x;

  const Standardised series(x, true);
  TestResult result;
  result.order = order_of(series, options, trim, monitor);
  const Index start = std::max(result.order, delays.back());
  const NullModel null = fit_null(series, result.order, start, options.null_fit, monitor);
  result.nobs = std::ssize(x) - start;
  result.null_model = null.in_original_units(series);
  result.stationary = null.is_stationary();
  result.seed = seed;

  const int k = result.order + 1;
  std::vector<Candidates> shared;
  for (const int delay : delays) {
    monitor.checkpoint();
    Candidates candidates(&variable[start - delay], result.nobs, trim, k, k, monitor);
    record_path(delay, candidates,
                sample_path(&series.values[start], null, candidates, options.robust, monitor),
                result);
    if (delay == delays.back() && result.delay_statistics.empty()) {
      explain_no_threshold(candidates, trim, k);
    }
    if (order_is_shared) shared.push_back(std::move(candidates));
  }

  if (options.bootstrap == Bootstrap::none) {
    result.pvalue = asymptotic_pvalue(result.statistic, k, trim);
  } else {
    const BootstrapDesign design{series, null, start, trim, delays, shared};
    record_resamples(bootstrap_statistics(design, options, seed, execution), result);
  }
  return result;
}

}  // namespace detail

TestResult suplm_test(std::span<const double> x, const TestOptions& options) {
  return detail::run_alone(x, options, detail::Alternative::threshold);
}

TestResult break_test(std::span<const double> x, const TestOptions& options) {
  if (options.delay.values != Delays().values || !options.threshold_variable.empty()) {
    throw InvalidOption(
        "in break_test time sets the regime, so it takes no delay or threshold_variable. Use "
        "suplm_test for those");
  }
  return detail::run_alone(x, options, detail::Alternative::structural_break);
}

}  // namespace tarma
