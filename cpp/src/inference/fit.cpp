#include <algorithm>
#include <cmath>

#include "data/checks.hpp"
#include "estimate/estimates.hpp"
#include "estimate/tar_search.hpp"
#include "estimate/tarma_search.hpp"

namespace tarma {

using namespace detail;

namespace {

/// The search at one delay, in standardised units. Its profile is empty if nothing was usable.
struct DelaySearch {
  SsrProfile profile;
  Index best = -1;
  TarmaSolution tarma;

  [[nodiscard]] double ssr() const { return best < 0 ? INFINITY : profile.ssr[best]; }
};

DelaySearch search_delay(const FitRows& rows, const FitDesign& design, const Candidates& candidates,
                         const FitOptions& options, Monitor& monitor) {
  DelaySearch search;
  SsrProfile& profile = search.profile;
  profile.ssr = linear_profile(rows, design, candidates, monitor);
  profile.thresholds.reserve(profile.ssr.size());
  Index last_usable = -1;
  for (Index i = 0; i < candidates.size(); ++i) {
    if (!std::isfinite(profile.ssr[i])) continue;
    profile.ssr[profile.thresholds.size()] = profile.ssr[i];
    profile.thresholds.push_back(options.threshold.value_or(candidates.threshold(i)));
    last_usable = i;
  }
  profile.ssr.resize(profile.thresholds.size());
  if (last_usable < 0) return search;

  profile.end = candidates.next_value(last_usable);
  if (design.has_ma()) {
    search.tarma =
        search_tarma(rows, design, profile.thresholds, thread_count(options.n_threads), monitor);
    profile.ssr = std::move(search.tarma.ssr);
  }
  search.best = least(profile.ssr);
  return search;
}

[[noreturn]] void explain_no_fit(const Candidates& candidates, const FitDesign& design,
                                 const FitOptions& options) {
  const Index lower = design.lower.fewest_rows();
  const Index upper = design.upper.fewest_rows();
  if (!options.threshold) explain_no_threshold(candidates, options.trim, std::max(lower, upper));
  throw NoUsableThreshold(message(
      "the threshold ", *options.threshold, " leaves ", candidates.window.first,
      " rows in the lower regime and ", std::ssize(candidates.order) - candidates.window.first,
      " in the upper, ",
      candidates.size() == 0 ? message("but they need at least ", lower, " and ", upper)
                             : "and in one of them the lagged values are constant or dependent",
      ". Move the threshold, or use fewer lags"));
}

/// The rows at each delay, all starting at the same time.
std::vector<FitRows> rows_by_delay(const Standardised& series, std::span<const double> variable,
                                   const std::vector<int>& delays, Index start) {
  std::vector<FitRows> rows;
  rows.reserve(delays.size());
  for (const int delay : delays) {
    rows.push_back({&series.values[start], &variable[start - delay], std::ssize(variable) - start});
  }
  return rows;
}

void add_criteria(bool searched, FitResult& result) {
  const auto coefficients = static_cast<double>(result.params.size() + (searched ? 1 : 0));
  const double fit = static_cast<double>(result.nobs) * std::log(result.sigma2);
  result.aic = fit + penalty(Criterion::aic, result.nobs) * coefficients;
  result.bic = fit + penalty(Criterion::bic, result.nobs) * coefficients;
}

}  // namespace

FitResult fit(std::span<const double> x, const FitOptions& options) {
  FitDesign design = widest_design(options, std::ssize(x));
  check_series(x, options.threshold_variable);
  check_not_circular(x, options.threshold_variable, options.delay);
  std::vector<int> delays = options.delay.values;
  std::ranges::sort(delays);
  const auto start = [&] { return std::max(design.longest_lag(), delays.back()); };
  require_length(std::ssize(x),
                 {start(), design.lower.fewest_rows(), design.upper.fewest_rows(),
                  options.threshold ? std::nullopt : std::optional(options.trim)},
                 options.max_order ? "fit every order up to max_order" : "fit this model");
  const Standardised series(x, options.intercept);
  if (series.scale > 1e140 || series.scale < 1e-135) {
    throw InvalidSeries(message("the series varies on a scale of ", series.scale,
                                ", so its sum of squares cannot be represented. Rescale it"));
  }
  const bool external = !options.threshold_variable.empty();
  const std::span<const double> variable = external ? options.threshold_variable : x;

  Monitor monitor(options.progress);
  if (options.lower.ar_criterion || options.upper.ar_criterion) {
    design =
        choose_orders(rows_by_delay(series, variable, delays, start()), options, design, monitor);
  }
  const std::vector<FitRows> rows = rows_by_delay(series, variable, delays, start());
  DelaySearch best;
  std::size_t chosen = 0;
  for (std::size_t i = 0; i < delays.size(); ++i) {
    monitor.checkpoint();
    const Candidates candidates = fit_candidates(rows[i], options, design, monitor);
    DelaySearch search = search_delay(rows[i], design, candidates, options, monitor);
    if (search.ssr() < best.ssr()) {
      best = std::move(search);
      chosen = i;
    }
    if (i + 1 == delays.size() && best.best < 0) explain_no_fit(candidates, design, options);
  }

  FitResult result;
  result.model = {.threshold = best.profile.thresholds[best.best],
                  .delay = delays[chosen],
                  .external = external};
  estimate(series, rows[chosen], design, best.tarma.params, options.cov_type, result, monitor);
  add_criteria(!options.threshold, result);
  result.converged = !design.has_ma() || best.tarma.converged;
  result.on_boundary = best.tarma.on_boundary;
  if (!options.threshold) {
    result.profile = std::move(best.profile);
    for (double& ssr : result.profile.ssr) ssr *= series.scale * series.scale;
  }
  monitor.finish();
  return result;
}

std::pair<double, double> threshold_interval(const FitResult& fit, double level) {
  check_probability("level", level);
  const SsrProfile& profile = fit.profile;
  if (profile.ssr.empty() || profile.ssr.size() != profile.thresholds.size()) {
    throw InvalidOption(
        "the threshold was given, so it has no interval. Let the fit search for it");
  }
  if (!fit.model.lower.ma.empty() || (fit.model.upper && !fit.model.upper->ma.empty())) {
    throw InvalidOption(
        "Hansen's interval for the threshold holds only without MA terms. Look at the SSR profile "
        "instead");
  }
  const double critical = -2.0 * std::log(1.0 - std::sqrt(level));
  const double highest =
      std::ranges::min(profile.ssr) * (1.0 + critical / static_cast<double>(fit.nobs));
  std::size_t first = 0;
  std::size_t end = profile.ssr.size();
  while (first + 1 < end && profile.ssr[first] > highest) ++first;
  while (end > first + 1 && profile.ssr[end - 1] > highest) --end;
  return {profile.thresholds[first],
          end < profile.ssr.size() ? profile.thresholds[end] : profile.end};
}

}  // namespace tarma
