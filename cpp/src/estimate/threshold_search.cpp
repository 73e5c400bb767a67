#include "estimate/threshold_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "data/checks.hpp"
#include "data/suspects.hpp"
#include "estimate/estimator.hpp"
#include "estimate/partition.hpp"
#include "estimate/tarma_search.hpp"

namespace tarma::detail {
namespace {

/// The search at one delay. Its SSR is infinite if nothing was usable.
struct DelaySearch : Search {
  std::vector<std::vector<double>> tarma_params{};  ///< At each threshold of the profile.
};

Regressors without_ma(Regressors regressors) {
  std::erase_if(regressors, [](Regressor term) { return term.kind == Regressor::error; });
  return regressors;
}

/// Keeps the usable candidates.
SsrProfile usable_profile(const Candidates& candidates, std::vector<double> ssr) {
  SsrProfile profile;
  profile.thresholds.reserve(ssr.size());
  Index last = -1;
  for (Index i = 0; i < candidates.size(); ++i) {
    if (!std::isfinite(ssr[i])) continue;
    ssr[profile.thresholds.size()] = ssr[i];
    profile.thresholds.push_back(candidates.threshold(i));
    last = i;
  }
  ssr.resize(profile.thresholds.size());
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

/// A value that is tied with a given threshold lies below it, and the largest then names it.
double named_threshold(double given, const Candidates& split) {
  return split.window.first > 0 ? std::max(given, split.threshold(0)) : given;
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
  const Candidates candidates = fit_candidates(plan, design, q, monitor);
  const Regressors common = without_ma(design.common);
  const ThresholdProfile splits(rows, common, candidates, plan.dependent(design),
                                plan.loss.variance, monitor);
  SsrProfile profile =
      usable_profile(candidates, splits.ssr(splits.lower(without_ma(design.regimes[0])),
                                            splits.upper(without_ma(design.regimes[1]))));
  DelaySearch search;
  if (profile.ssr.empty()) return search;
  profile.skipped = std::ssize(profile.ssr) < std::ranges::count(candidates.marks, 0.0) ||
                    is_narrowed(plan, design, rows.size());
  if (!plan.given.empty()) profile.thresholds = {named_threshold(plan.given[0], candidates)};
  if (plan.has_ma()) add_tarma(plan, rows, design, q, profile, search, monitor);
  const Index best = least(profile.ssr);
  if (best < 0) return search;
  search.ssr = profile.ssr[best];
  search.best.thresholds = {profile.thresholds[best]};
  if (plan.given.empty()) search.profiles.push_back(std::move(profile));
  return search;
}

void check_partition_work(const FitPlan& plan, const Design& design, const Candidates& candidates) {
  const auto cuts = static_cast<double>(std::ranges::count(candidates.marks, 0.0));
  const auto terms = static_cast<double>(design.regimes[0].size());
  // The widest design is searched first. The narrower ones together cost a quarter as much each.
  const double orders = plan.chooses_orders() ? 2.0 + terms / 4 : 1.0;
  const double work = static_cast<double>(candidates.order.size()) * cuts * std::pow(terms + 2, 3) *
                      static_cast<double>(design.delays.size()) * orders *
                      (plan.chooses_regimes() ? 5 : 1) * (plan.loss.downweight > 0.0 ? 4 : 1);
  if (work <= limits::partition_work) return;
  throw InvalidSeries(message(
      "the exact search over ", candidates.order.size(), " rows and ", cuts, " candidates, with ",
      terms, " terms in each regime, is ", std::ceil(10 * work / limits::partition_work) / 10,
      " times the limit. Use two regimes, a part of the series, fewer terms, delays or orders, or ",
      "a rounded threshold_variable"));
}

DelaySearch search_several(const FitPlan& plan, const Rows& rows, const Design& design,
                           const std::vector<double>& q, Monitor& monitor) {
  const Candidates candidates = fit_candidates(plan, design, q, monitor);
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
    search.profiles[j].skipped =
        partition.met_dependence[j] || is_narrowed(plan, design, rows.size());
  }
  return search;
}

std::vector<double> named_thresholds(const FitPlan& plan, const std::vector<double>& q) {
  std::vector<double> named = plan.given;
  for (double& r : named) r = named_threshold(r, Candidates::at(r, q.data(), std::ssize(q), 0, 0));
  return named;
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
  search.best = {delay, named_thresholds(plan, q)};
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

[[noreturn]] void explain_no_fit(const FitPlan& plan, const Rows& rows, const Design& design,
                                 Monitor& monitor) {
  const int delay = design.delays.back();
  const std::vector<double> q = rows.threshold_values(design, delay);
  const Index lower = fewest_rows(design.regimes.front());
  const Index upper = fewest_rows(design.regimes.back());
  if (!plan.given.empty()) {
    const auto counts = Equation(rows, design, {delay, named_thresholds(plan, q)}).counts;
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
                ". Move the threshold, or use fewer terms"));
  }
  const Candidates candidates = fit_candidates(plan, design, q, monitor);
  const Index cuts = std::ranges::count(candidates.marks, 0.0);
  const std::string blame = cuts > 0 ? blame_suspect(rows.sample->x) : "";
  if (design.regimes.size() > 2) {
    throw NoUsableThreshold(message("no usable thresholds: the ", cuts,
                                    " distinct candidates cannot make ", design.regimes.size(),
                                    " regimes that each have ",
                                    plan.least_middle_rows(rows.size(), design.regimes[0]),
                                    " rows and independent regressors. ", blame,
                                    "Try fewer regimes or terms, or a smaller trim"));
  }
  const bool has_covariates = count_of(design.regimes[0], Regressor::covariate) > 0;
  if (blame.empty() && (cuts == 0 || !has_covariates)) {
    explain_no_threshold(candidates, plan.trim, std::max(lower, upper));
  }
  throw NoUsableThreshold(message(
      "no usable threshold: at every candidate, one regime's regressors are constant or depend on ",
      "each other. ", blame, "Try a lower order or another delay",
      has_covariates ? ", or leave out of switch a covariate that varies in one regime only" : ""));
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
      if (seen++ % (inside / 200 + 1) != 0 && seen < inside) continue;
      Split& split = splits.emplace_back(profile.ssr[i], search.best).second;
      split.thresholds[j] = profile.thresholds[i];
      if (!search.tarma_params.empty()) split.params = search.tarma_params[i];
    }
  }
}

/// Names collinear covariates, which would otherwise only make every candidate unusable.
void check_covariates(const Rows& rows, const Design& design, Monitor& monitor) {
  if (rows.sample->covariates.empty()) return;
  Regressors shared = without_ma(design.linear());
  std::erase_if(shared, [&](Regressor term) {
    const auto is_same = [&](Regressor r) { return r.kind == term.kind && r.index == term.index; };
    return std::ranges::none_of(design.regimes.front(), is_same) &&
           std::ranges::none_of(design.common, is_same);
  });
  std::ranges::stable_sort(shared, {}, &Regressor::kind);
  estimate(Regression{rows, {{shared}}}, monitor);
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

Candidates fit_candidates(const FitPlan& plan, const Design& design, const std::vector<double>& q,
                          Monitor& monitor) {
  const Index lower = fewest_rows(design.regimes.front());
  const Index upper = fewest_rows(design.regimes.back());
  if (plan.given.empty()) return {q.data(), std::ssize(q), plan.trim, lower, upper, monitor};
  return Candidates::at(plan.given[0], q.data(), std::ssize(q), lower, upper);
}

double plausible_ratio(double level, Index rows, Variance variance) {
  const double critical = -2.0 * std::log(1.0 - std::sqrt(level)) / static_cast<double>(rows);
  return variance == Variance::common ? 1.0 + critical : std::exp(critical);
}

}  // namespace tarma::detail
