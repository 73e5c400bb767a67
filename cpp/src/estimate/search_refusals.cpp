#include "estimate/search_refusals.hpp"

#include <algorithm>
#include <cmath>

#include "data/checks.hpp"
#include "data/suspects.hpp"
#include "estimate/estimator.hpp"
#include "estimate/pair_search.hpp"
#include "support/limits.hpp"

namespace tarma::detail {

void require_room(const FitPlan& plan, const Rows& rows, const Design& design) {
  if (plan.has_room(rows.size(), design)) return;
  const Index regimes = std::ssize(design.regimes);
  constexpr Index plenty = 100'000;
  if (regimes > 2 && plan.given.empty()) {
    throw InvalidSeries(message("too few rows for ", regimes, " regimes: there are ", rows.size(),
                                ", and by the trim and ", "its terms each regime needs at least ",
                                plan.least_middle_rows(rows.size(), design.regimes[0]),
                                ". Use fewer regimes or terms, or a smaller trim"));
  }
  Index needed = rows.size() + 1;
  while (needed < rows.size() + plenty && !plan.has_room(needed, design)) ++needed;
  rows.require(needed, "fit this model");
}

void check_covariates(const Rows& rows, const Design& design, Monitor& monitor) {
  if (rows.sample->covariates.empty() && !rows.sample->absorbs_constants) return;
  Regressors shared = without_ma(design.linear());
  std::erase_if(shared, [&](Regressor term) {
    return !has_term(design.regimes.front(), term) && !has_term(design.common, term);
  });
  std::ranges::sort(shared, {}, [](Regressor term) { return std::pair(term.kind, term.index); });
  checked_factors(Regression{rows, {{shared}}}, monitor);
}

void check_partition_work(const FitPlan& plan, const Rows& rows, const Design& design,
                          const Candidates& candidates) {
  const auto cuts = static_cast<double>(std::ranges::count(candidates.nan_mask, 0.0));
  const auto terms = static_cast<double>(design.regimes[0].size());
  // The widest design is searched first. The narrower ones together cost a quarter as much each.
  const double orders = plan.chooses_orders() ? 2.0 + terms / 4 : 1.0;
  double each = std::pow(terms + 2, 3);
  if (ties_regimes(design, *rows.sample)) {
    // All pairs come first, and may be followed by several exact searches.
    const bool alternates = design.regimes.size() > 3 || plan.loss.variance == Variance::regime;
    each = each * (alternates ? 8 : 2) + 4 * terms * static_cast<double>(design.common.size());
  }
  const double work = static_cast<double>(rows.size()) * cuts * each *
                      static_cast<double>(design.delays.size()) * orders *
                      (plan.chooses_regimes() ? 5 : 1) * (plan.loss.downweight > 0.0 ? 4 : 1);
  if (work <= limits::partition_work) return;
  throw InvalidSeries(message(
      "the exact search over ", candidates.order.size(), " rows and ", cuts, " candidates, with ",
      terms, " terms in each regime, is ", std::ceil(10 * work / limits::partition_work) / 10,
      " times the limit. Use two regimes, a part of the series, fewer terms, delays or orders, or ",
      "a rounded threshold_variable"));
}

void require_switch_within_replicates(const Rows& rows, const Design& design,
                                      std::span<const double> q) {
  const Sample& sample = *rows.sample;
  const auto is_constant = [](const CovariateColumn& column) {
    return column.term.kind == CovariateTerm::Kind::replicate;
  };
  const bool has_constants =
      sample.absorbs_constants || std::ranges::any_of(sample.covariates, is_constant);
  if (!has_constants || count_of(design.regimes[0], Regressor::constant) == 0) return;
  auto replicate = sample.replicates.begin();
  for (Index row = 0, end = 0; row < rows.size(); ++row) {
    if (rows.times[row] < end && q[row] != q[row - 1]) return;
    while (rows.times[row] >= end) end += (replicate++)->length;
  }
  throw NoUsableThreshold(
      "no usable threshold: the threshold variable does not vary within any replicate, so their "
      "own constants leave nothing for a constant that switches. Leave \"const\" out of switch, or "
      "use own_intercepts=False");
}

void explain_no_fit(const FitPlan& plan, const Rows& rows, const Design& design, Monitor& monitor) {
  const int delay = design.delays.back();
  const std::vector<double> q = rows.threshold_values(design, delay);
  const Index lower = fewest_rows(design.regimes.front());
  const Index upper = fewest_rows(design.regimes.back());
  if (!plan.given.empty()) {
    const auto counts = Equation(rows, design, {delay, plan.named_thresholds(q)}).counts;
    std::string middle;
    for (std::size_t j = 1; j + 1 < counts.size(); ++j)
      middle += message(", ", counts[j], " in the next");
    const bool too_few =
        counts.back() < upper || *std::min_element(counts.begin(), counts.end() - 1) < lower;
    throw NoUsableThreshold(
        message(middle.empty() ? message("the threshold ", plan.given[0], " leaves ")
                               : "the thresholds leave ",
                counts.front(), " rows in the lower regime", middle, " and ", counts.back(),
                " in the upper, ",
                too_few ? message("but they need at least ", lower, " and ", upper)
                        : "and in one of them the regressors are constant or dependent",
                ". Move the threshold, or use fewer terms",
                plan.design_options.transform == Transform::none
                    ? ""
                    : ". A threshold of the series itself is on the scale of the transform"));
  }
  const Candidates candidates = plan.candidates(design, q, monitor);
  const Index cuts = std::ranges::count(candidates.nan_mask, 0.0);
  const std::string blame = cuts > 0 ? blame_suspect(rows.sample->x) : "";
  if (design.regimes.size() > 2) {
    throw NoUsableThreshold(message("no usable thresholds: the ", cuts,
                                    " distinct candidates cannot make ", design.regimes.size(),
                                    " regimes that each have ",
                                    plan.least_middle_rows(rows.size(), design.regimes[0]),
                                    " rows and independent regressors. ", blame,
                                    "Try fewer regimes or terms, or a smaller trim"));
  }
  if (cuts > 0) require_switch_within_replicates(rows, design, q);
  if (cuts > 0 && count_of(design.regimes[0], Regressor::covariate) > 0) {
    throw NoUsableThreshold(
        "no usable threshold: at every candidate, one regime's regressors are constant or depend "
        "on each other. " +
        blame +
        "Try a lower order, or leave out of switch a covariate that varies in one regime only");
  }
  explain_no_threshold(candidates, plan.trim, std::max(lower, upper), blame);
}

}  // namespace tarma::detail
