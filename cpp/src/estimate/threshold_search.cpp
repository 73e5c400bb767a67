#include "estimate/threshold_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/estimator.hpp"
#include "estimate/partition.hpp"
#include "estimate/search_refusals.hpp"
#include "estimate/tarma_search.hpp"

namespace tarma::detail {
namespace {

/// The search at one delay. Its SSR is infinite if nothing was usable.
struct DelaySearch : Search {
  std::vector<std::vector<double>> tarma_params{};  ///< At each threshold of the profile.
};

/// Keeps the usable candidates.
SsrProfile usable_profile(const Candidates& candidates, std::vector<double> ssr) {
  SsrProfile profile;
  // These lie scattered in memory, and a loop that does nothing else fetches many at once.
  std::vector<double>& thresholds = profile.thresholds;
  thresholds.resize(ssr.size());
  for (Index i = 0; i < candidates.size(); ++i) thresholds[i] = candidates.threshold(i);
  Index last = -1;
  std::size_t kept = 0;
  for (Index i = 0; i < candidates.size(); ++i) {
    if (!std::isfinite(ssr[i])) continue;
    ssr[kept] = ssr[i];
    thresholds[kept++] = thresholds[i];
    last = i;
  }
  ssr.resize(kept);
  thresholds.resize(kept);
  profile.ssr = std::move(ssr);
  if (last >= 0) profile.end = candidates.next_value(last);
  return profile;
}

/// Whether the rows that the regimes need cut into the range that the trim allows.
bool is_narrowed(const FitPlan& plan, const Design& design, Index rows) {
  const Window window = trimmed_window(rows, plan.trim);
  return window.first < fewest_rows(design.regimes.front()) ||
         rows - window.last < fewest_rows(design.regimes.back());
}

void add_tarma(const FitPlan& plan, const Rows& rows, const Design& design,
               const std::vector<double>& q, SsrProfile& profile, DelaySearch& search,
               Monitor& monitor) {
  TarmaSolution found = search_tarma(rows, design, q, profile.thresholds, plan.loss.variance,
                                     thread_count(plan.options.n_threads), monitor);
  profile.ssr = std::move(found.ssr);
  search.best.params = found.params[std::max<Index>(least(profile.ssr), 0)];
  search.tarma_params = std::move(found.params);
  search.converged = found.converged;
}

DelaySearch search_one(const FitPlan& plan, const Rows& rows, const Design& design,
                       const std::vector<double>& q, Monitor& monitor) {
  DelaySearch search;
  const Regression linear{rows, {{without_ma(design.linear())}}};
  if (!plan.has_ma()) {
    search.ssr = estimate(linear, monitor).ssr;
    return search;
  }
  if (linear.columns() > 0) estimate(linear, monitor);  // names collinear terms
  SsrProfile profile{{0.0}, {}};
  add_tarma(plan, rows, design, q, profile, search, monitor);
  search.ssr = profile.ssr[0];
  return search;
}

DelaySearch search_two(const FitPlan& plan, const Rows& rows, const Design& design,
                       const std::vector<double>& q, Monitor& monitor) {
  const Candidates candidates = plan.candidates(design, q, monitor);
  const Regressors common = without_ma(design.common);
  const ThresholdProfile splits(rows, common, candidates, plan.dependent(design),
                                plan.loss.variance, monitor);
  SsrProfile profile =
      usable_profile(candidates, splits.ssr(splits.lower(without_ma(design.regimes[0])),
                                            splits.upper(without_ma(design.regimes[1]))));
  DelaySearch search;
  if (profile.ssr.empty()) return search;
  profile.skipped_ = std::ssize(profile.ssr) < std::ranges::count(candidates.marks, 0.0) ||
                     is_narrowed(plan, design, rows.size());
  if (!plan.given.empty()) profile.thresholds = plan.named_thresholds(q);
  if (plan.has_ma()) add_tarma(plan, rows, design, q, profile, search, monitor);
  const Index best = least(profile.ssr);
  if (best < 0) return search;
  search.ssr = profile.ssr[best];
  search.best.thresholds = {profile.thresholds[best]};
  if (plan.given.empty()) search.profiles.push_back(std::move(profile));
  return search;
}

DelaySearch search_several(const FitPlan& plan, const Rows& rows, const Design& design,
                           const std::vector<double>& q, Monitor& monitor) {
  const Candidates candidates = plan.candidates(design, q, monitor);
  check_partition_work(plan, design, candidates);
  Partition partition = best_partition(
      rows, design.regimes[0], candidates,
      {static_cast<int>(design.regimes.size()),
       plan.least_middle_rows(rows.size(), design.regimes[0]), plan.dependent(design),
       plan.loss.variance, thread_count(plan.options.n_threads)},
      monitor);
  DelaySearch search;
  for (std::size_t j = 0; j < partition.chosen.size(); ++j) {
    search.ssr = partition.profiles[j][partition.chosen[j]];
    search.best.thresholds.push_back(candidates.threshold(partition.chosen[j]));
    search.profiles.push_back(usable_profile(candidates, std::move(partition.profiles[j])));
    search.profiles[j].skipped_ =
        partition.met_dependence[j] || is_narrowed(plan, design, rows.size());
  }
  return search;
}

/// Leaves out of each regime the terms that depend on its earlier ones.
Design independent_terms(const Equation& equation, Monitor& monitor) {
  Design design = equation.design;
  const VectorXd response = equation.rows.response(equation.rows.numbers());
  for (int j = 0; Regressors& kept : design.regimes) {
    std::vector<std::uint32_t> members = equation.rows.numbers();
    std::erase_if(members, [&](std::uint32_t row) { return equation.regimes[row] != j; });
    const auto is_regular = [&] {
      GrowingRegime regime(equation.rows, kept, {}, response, members[members.size() / 2]);
      regime.grow(members, monitor, [](Index) {});
      return regime.is_regular();
    };
    if (!is_regular()) {
      for (const Regressor& regressor : std::exchange(kept, {})) {
        kept.push_back(regressor);
        if (!is_regular()) kept.pop_back();
      }
    }
    ++j;
  }
  return design;
}

DelaySearch take_several(const FitPlan& plan, const Rows& rows, const Design& design, int delay,
                         const std::vector<double>& q, Monitor& monitor) {
  DelaySearch search;
  search.best = {delay, plan.named_thresholds(q)};
  const Equation full(rows, design, search.best);
  if (std::ranges::min(full.counts) < fewest_rows(design.regimes[0])) return search;
  const Equation equation(rows, independent_terms(full, monitor), search.best);
  if ((equation.size() < full.size() && plan.dependent(design) == Dependent::unusable) ||
      !normal_equations(equation, {}, {}, monitor).is_identified()) {
    return search;
  }
  const Estimates fit = final_estimates(equation, search.best, {plan.loss.variance, 0.0}, monitor);
  const auto m = static_cast<double>(rows.size());
  search.ssr = m * std::exp(log_variances(equation, fit) / m);
  return search;
}

/// Adds the splits whose SSR is at most `highest`. Of a long stretch, some 200 stand for all.
void add_plausible(const DelaySearch& search, double highest,
                   std::vector<std::pair<double, Split>>& splits) {
  if (search.profiles.empty()) splits.emplace_back(search.ssr, search.best);
  for (std::size_t j = 0; j < search.profiles.size(); ++j) {
    const SsrProfile& profile = search.profiles[j];
    const Index inside = std::ranges::count_if(profile.ssr, [&](double v) { return v <= highest; });
    for (Index i = 0, seen = 0; i < std::ssize(profile.ssr); ++i) {
      if (!(profile.ssr[i] <= highest)) continue;
      const Index number = seen++;
      if (number % (inside / 200 + 1) != 0 && seen < inside) continue;
      Split& split = splits.emplace_back(profile.ssr[i], search.best).second;
      split.thresholds[j] = profile.thresholds[i];
      if (!search.tarma_params.empty()) split.params = search.tarma_params[i];
    }
  }
}

}  // namespace

Search search_thresholds(const FitPlan& plan, const Rows& rows, const Design& design,
                         std::optional<double> level, Monitor& monitor) {
  require_room(plan, rows, design);
  const std::size_t regimes = design.regimes.size();
  if (regimes > 1) check_covariates(rows, design, monitor);
  const double ratio = level ? plausible_ratio(*level, rows.size(), plan.loss.variance) : 0.0;
  Search best;
  std::vector<std::pair<double, Split>> plausible;
  for (const int delay : design.delays) {
    checkpoint(monitor);
    const std::vector<double> q = rows.threshold_values(design, delay);
    const auto search_at = regimes == 1 ? search_one : regimes == 2 ? search_two : search_several;
    DelaySearch search = regimes > 2 && !plan.given.empty()
                             ? take_several(plan, rows, design, delay, q, monitor)
                             : search_at(plan, rows, design, q, monitor);
    search.best.delay = delay;
    if (level) add_plausible(search, ratio * std::min(search.ssr, best.ssr), plausible);
    if (search.ssr < best.ssr) best = std::move(static_cast<Search&>(search));
  }
  if (!std::isfinite(best.ssr)) explain_no_fit(plan, rows, design, monitor);
  for (auto& [ssr, split] : plausible) {
    if (ssr <= ratio * best.ssr) best.plausible.push_back(std::move(split));
  }
  best.design = plan.dependent(design) == Dependent::dropped
                    ? independent_terms({rows, design, best.best}, monitor)
                    : design;
  return best;
}

double plausible_ratio(double level, Index rows, Variance variance) {
  const double critical = -2.0 * std::log(1.0 - std::sqrt(level)) / static_cast<double>(rows);
  return variance == Variance::common ? 1.0 + critical : std::exp(critical);
}

}  // namespace tarma::detail
