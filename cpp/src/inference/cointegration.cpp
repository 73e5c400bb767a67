// The test of Enders and Siklos (2001), from end to end. With u the spread, it fits three models:
//
//     the null        u[t] - u[t-1] = lagged changes + e[t]
//     one speed       the same, plus rho u[t-1]
//     two speeds      the same, with one rho for q <= r and another for q > r
//
// Phi is the F statistic of the null against two speeds.
#include "inference/cointegration.hpp"

#include <algorithm>
#include <cmath>

#include "data/checks.hpp"
#include "estimate/long_run.hpp"
#include "estimate/sorted_profile.hpp"
#include "inference/search.hpp"
#include "inference/test_design.hpp"

namespace tarma {
namespace detail {
namespace {

constexpr Alternative of_cointegration{Alternative::cointegration};

/// Two speeds. Its linear model is that of one speed, with u[t-1] first.
Design adjustment_design(int order, const TestOptions& options) {
  const Regressors last_value{{Regressor::lag, 1}};
  Design design{{last_value, last_value}, {}};
  for (int lag = 1; lag <= order; ++lag) design.common.push_back({Regressor::change, lag});
  if (!options.design.threshold_weights.empty()) design.weights = options.design.threshold_weights;
  design.differenced = true;
  return design;
}

/// Each lag costs a row at every gap, so the default counts the rows that are really left.
int most_lagged_changes(const Sample& spread, const TestOptions& options, Monitor& monitor) {
  if (options.max_order) return *options.max_order;
  const Trim trim = trim_of(options, of_cointegration);
  int order = default_max_order(spread.length(), trim);
  for (; spread.has_missing && order > 1; --order) {
    const Index left = Rows(spread, adjustment_design(order, options), monitor).size();
    if (default_max_order(left + order, trim) >= order) break;
  }
  return order;
}

/// `terms` end with the lagged changes, and the first `always` of them are there at every order.
int best_order(const Rows& rows, const Regressors& terms, int always, Criterion criterion,
               Monitor& monitor) {
  const LeastSquares fit = Regression{rows, {{terms}}}.factorise(monitor);
  const double for_each_lag = penalty(criterion, rows.size());
  int best = 0;
  double least = INFINITY;
  for (int order = 0; always + order <= fit.independent_regressors(); ++order) {
    const double misfit = static_cast<double>(rows.size()) * std::log(fit.ssr(always + order));
    if (misfit + for_each_lag * order < least) {
      least = misfit + for_each_lag * order;
      best = order;
    }
  }
  return best;
}

/// The lower of the criterion's choices with one speed and under the null. The first alone favours
/// lags that happen to make the pull look strong, so that the test rejects too often. The second
/// alone takes many lags to mimic a real pull, which costs power.
int lagged_changes(const Sample& spread, const TestOptions& options, Monitor& monitor) {
  if (const int* given = std::get_if<int>(&options.order)) return *given;
  const Design widest = adjustment_design(most_lagged_changes(spread, options, monitor), options);
  const Rows rows(spread, widest, monitor);
  rows.require(std::ssize(widest.linear()) + 3, "compare every order up to max_order");
  const Criterion criterion = std::get<Criterion>(options.order);
  return std::min(best_order(rows, widest.linear(), 1, criterion, monitor),
                  best_order(rows, widest.common, 0, criterion, monitor));
}

/// Phi at each candidate; NaN where it is not usable.
std::vector<double> phi_path(const TestProblem& problem, const Candidates& candidates) {
  const Rows& rows = problem.rows;
  const Regressors terms = problem.design.linear();
  const Estimate one_speed = estimate({rows, {{terms}}}, problem.monitor);
  const double null_ssr = problem.null.residuals.squaredNorm();
  const auto freedom = static_cast<double>(rows.size() - std::ssize(terms) - 1);
  std::vector<double> path =
      sorted_profile(rows, problem.design, one_speed.residuals, candidates, problem.monitor)
          .explained;
  for (double& value : path) {
    // An exact fit must be the best, so that its estimation refuses the series.
    const double ssr = std::max(one_speed.ssr - value, 1e-14 * one_speed.ssr);
    value = (null_ssr - ssr) / 2 / (ssr / freedom);
  }
  return path;
}

std::pair<double, double> speeds_at(double threshold, const std::vector<double>& q,
                                    const TestProblem& problem) {
  std::vector<int> regimes;
  regimes.reserve(q.size());
  for (const double value : q) regimes.push_back(value > threshold ? 1 : 0);
  const Design& design = problem.design;
  const Regression two_speeds{
      problem.rows, {{design.regimes[0], 0}, {design.regimes[1], 1}, {design.common}}, regimes};
  const VectorXd coefficients = estimate(two_speeds, problem.monitor).coefficients;
  return {coefficients[0], coefficients[1]};
}

}  // namespace

CointegrationResult run_cointegration(std::span<const double> y, const TestOptions& options,
                                      std::uint64_t seed, const Execution& execution) {
  Monitor& monitor = execution.monitor;
  const Trim trim = trim_of(options, of_cointegration);
  const LongRun long_run = fit_long_run(y, options.design, monitor);

  const Sample spread(long_run.spread, {}, {.missing = options.design.missing}, false);
  const Design design = adjustment_design(lagged_changes(spread, options, monitor), options);
  const Rows rows(spread, design, monitor);
  require_test_rows(rows, design, trim, 2);
  Design null_design = design;
  null_design.remove({{Regressor::lag, 1}});
  const NullModel null = fit_null(rows, null_design, NullFit::ols, monitor);

  CointegrationResult result;
  record_null(rows, null_design, null, result);
  result.seed = seed;
  result.long_run = long_run.coefficients;
  result.spread = long_run.spread;
  result.left_out = long_run.left_out;

  const TestProblem problem{rows, design, null, options, of_cointegration, trim, monitor};
  const SearchedVariable last{1};
  const std::vector<double> q = rows.threshold_values(design, last.delay);
  const Candidates candidates(q.data(), rows.size(), trim, 1, 1, monitor);
  record_path(last, candidates, phi_path(problem, candidates), result);
  if (result.thresholds.empty()) refuse_search(problem, candidates);
  result.boundaries = {result.threshold};
  result.adjustment = speeds_at(result.threshold, q, problem);

  BootstrapPlan plan{rows, design, null, {last}, trimmed_window(rows.size(), trim), Scan::scores};
  plan.tie_width = candidates.tie_width;
  plan.whole_path = spread.has_missing;
  plan.long_run_basis = &long_run.basis;
  record_bootstrap(y, plan, options, execution, result);
  return result;
}

TestOptions as_test_options(const CointegrationOptions& options) {
  DesignOptions design{
      .missing = options.missing, .trend = options.trend, .season = options.season};
  for (const Covariate& column : options.x) {
    const std::string numbered = message("x", design.exog.size() + 1);
    design.exog.push_back({column.values, column.name.empty() ? numbered : column.name});
  }
  if (options.momentum) design.threshold_weights = {1.0, -1.0};
  return {.order = options.order,
          .trim = options.trim,
          .bootstrap = options.bootstrap,
          .n_resamples = options.n_resamples,
          .max_order = options.max_order,
          .seed = options.seed,
          .n_threads = options.n_threads,
          .progress = options.progress,
          .design = std::move(design),
          .stop_after = options.stop_after};
}

CointegrationResult run_cointegration_alone(std::span<const double> y, const TestOptions& options) {
  check_test_options(options, false, of_cointegration);
  Monitor monitor(options.progress);
  monitor.expect(options.n_resamples);
  CointegrationResult result = run_cointegration(y, options, seed_or_random(options.seed),
                                                 {monitor, thread_count(options.n_threads), true});
  monitor.finish();
  return result;
}

}  // namespace detail

CointegrationResult cointegration_test(std::span<const double> y,
                                       const CointegrationOptions& options) {
  return detail::run_cointegration_alone(y, detail::as_test_options(options));
}

}  // namespace tarma
