#include "estimate/threshold_search.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "estimate/absorbed_profile.hpp"
#include "estimate/estimator.hpp"
#include "estimate/gap_search.hpp"
#include "estimate/kink_search.hpp"
#include "estimate/pair_search.hpp"
#include "estimate/search_refusals.hpp"
#include "estimate/smooth_search.hpp"
#include "estimate/split_fit.hpp"
#include "estimate/tarma_search.hpp"
#include "estimate/tied_partition.hpp"
#include "model/transition.hpp"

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

/// By least squares, or through the gaps by the likelihood.
TarmaSolution solve_tarma(const FitPlan& plan, const Rows& rows, const Design& design, int delay,
                          const std::vector<double>& q, const std::vector<double>& thresholds,
                          const std::optional<Plausible>& plausible, Monitor& monitor) {
  const int threads = thread_count(plan.options.n_threads);
  const auto least_squares = [&](const std::vector<double>& at) {
    return search_tarma(rows, design, q, at, plan.loss.variance, plausible, threads, monitor);
  };
  if (!rows.sample->is_filtered) return least_squares(thresholds);
  const Rows counted = plan.fitted_rows(*rows.sample, design, monitor);
  const GapLikelihood likelihood(counted, design, delay, {plan.loss.variance, 0.0}, {}, monitor);
  return search_through_gaps(likelihood, terms_of(design), thresholds, least_squares, threads,
                             monitor);
}

/// The profile keeps the thresholds that were tried.
void add_tarma(TarmaSolution found, SsrProfile& profile, DelaySearch& search) {
  const std::vector<double> all = std::exchange(profile.thresholds, {});
  profile.ssr.clear();
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (std::isnan(found.ssr[i])) continue;
    profile.thresholds.push_back(all[i]);
    profile.ssr.push_back(found.ssr[i]);
    search.tarma_params.push_back(std::move(found.params[i]));
  }
  search.best.params = search.tarma_params[std::max<Index>(least(profile.ssr), 0)];
  search.converged = found.converged;
}

DelaySearch search_one(const FitPlan& plan, const Rows& rows, const Design& design, int delay,
                       const std::vector<double>& q, Monitor& monitor) {
  DelaySearch search;
  const Regression linear{rows, {{without_ma(design.linear())}}};
  if (!plan.has_ma()) {
    const LeastSquares factors = checked_factors(linear, monitor);
    search.ssr = factors.ssr(static_cast<int>(linear.columns()));
    search.best.triangle = factors.triangle();
    return search;
  }
  if (linear.columns() > 0) checked_factors(linear, monitor);  // names collinear terms
  SsrProfile profile{{0.0}, {}};
  add_tarma(solve_tarma(plan, rows, design, delay, q, profile.thresholds, std::nullopt, monitor),
            profile, search);
  search.ssr = profile.ssr[0];
  return search;
}

/// The SSR of a step at each candidate, without its MA terms.
std::vector<double> step_profile(const FitPlan& plan, const Rows& rows, const Design& design,
                                 const Candidates& candidates, Monitor& monitor) {
  if (rows.sample->absorbs_constants) {
    return absorbed_ssr(rows, design, candidates, plan.dependent(design), monitor);
  }
  const Regressors common = without_ma(design.common);
  const ThresholdProfile splits(rows, common, candidates, plan.dependent(design),
                                plan.loss.variance, monitor);
  return splits.ssr(splits.lower(without_ma(design.regimes[0])),
                    splits.upper(without_ma(design.regimes[1])));
}

DelaySearch search_two(const FitPlan& plan, const Rows& rows, const Design& design, int delay,
                       const std::vector<double>& q, const std::optional<Plausible>& plausible,
                       Monitor& monitor) {
  if (is_smooth(design.transition)) return {search_smooth(plan, rows, design, q, monitor)};
  const Candidates candidates = plan.candidates(design, q, monitor);
  const auto ssr_of = design.transition == Transition::kink ? kink_profile : step_profile;
  SsrProfile profile = usable_profile(candidates, ssr_of(plan, rows, design, candidates, monitor));
  DelaySearch search;
  if (profile.ssr.empty()) return search;
  profile.skipped_ = std::ssize(profile.ssr) < std::ranges::count(candidates.nan_mask, 0.0) ||
                     is_narrowed(plan, design, rows.size());
  if (!plan.given.empty()) profile.thresholds = plan.named_thresholds(q);
  if (plan.has_ma()) {
    add_tarma(solve_tarma(plan, rows, design, delay, q, profile.thresholds, plausible, monitor),
              profile, search);
  }
  const Index best = least(profile.ssr);
  if (best < 0) return search;
  search.ssr = profile.ssr[best];
  search.best.thresholds = {profile.thresholds[best]};
  if (plan.given.empty()) search.profiles.push_back(std::move(profile));
  return search;
}

PartitionOptions partition_options(const FitPlan& plan, const Rows& rows, const Design& design) {
  return {static_cast<int>(design.regimes.size()),
          plan.least_middle_rows(rows.size(), design.regimes[0]), plan.dependent(design),
          plan.loss.variance, thread_count(plan.options.n_threads)};
}

/// Without the terms that a regime of this split cannot estimate, if the plan drops those.
Design estimable(const FitPlan& plan, const Rows& rows, const Design& design, const Split& split,
                 Monitor& monitor) {
  const auto has_slopes = [](const Regressors& terms) {
    return count_of(terms, Regressor::constant) < std::ssize(terms);
  };
  const bool may_drop = plan.dependent(design) == Dependent::dropped &&
                        std::ranges::any_of(design.regimes, has_slopes);
  return may_drop ? independent_terms({rows, design, split}, monitor) : design;
}

DelaySearch search_several(const FitPlan& plan, const Rows& rows, const Design& design, int delay,
                           const std::vector<double>& q, Monitor& monitor) {
  const Candidates candidates = plan.candidates(design, q, monitor);
  check_partition_work(plan, rows, design, candidates);
  const Regressors& own = design.regimes[0];
  const PartitionOptions options = partition_options(plan, rows, design);
  Partition partition =
      ties_regimes(design, *rows.sample)
          ? best_tied_partition(plan, rows, design, delay, candidates, options, monitor)
          : best_partition(rows, own, rows.response(rows.numbers()), candidates, options, monitor);
  DelaySearch search;
  search.is_local = partition.is_local;
  for (std::size_t j = 0; j < partition.chosen.size(); ++j) {
    search.ssr = partition.profiles[j][partition.chosen[j]];
    search.best.thresholds.push_back(candidates.threshold(partition.chosen[j]));
    search.profiles.push_back(usable_profile(candidates, std::move(partition.profiles[j])));
    search.profiles[j].skipped_ =
        partition.met_dependence[j] || is_narrowed(plan, design, rows.size());
  }
  return search;
}

DelaySearch take_several(const FitPlan& plan, const Rows& rows, const Design& design, int delay,
                         const std::vector<double>& q, Monitor& monitor) {
  DelaySearch search;
  search.best = {delay, plan.named_thresholds(q)};
  if (const auto fit = fit_split(plan, rows, design, search.best, monitor)) search.ssr = fit->ssr;
  return search;
}

/// The highest SSR in the confidence set over the least, for each threshold or else for the delay.
std::vector<double> plausible_ratios(const FitPlan& plan, const Sample& sample,
                                     const Design& design, const ConfidenceSet& set,
                                     Monitor& monitor) {
  const Index rows = plan.fitted_rows(sample, design, monitor).size();
  std::vector<double> ratios;
  for (std::size_t j = 0; j < design.regimes.size(); ++j) {
    const double scale = j < set.ratio_scales.size() ? set.ratio_scales[j] : 1.0;
    ratios.push_back(plausible_ratio(set.level, rows, plan.loss.variance, scale));
  }
  return ratios;
}

/// A split that is in the confidence set if its SSR is at most `ratio` times the least.
struct PlausibleSplit {
  Split split;
  double ssr;
  double ratio;
};

/// Adds the splits that are plausible beside the least SSR so far.
void add_plausible(const DelaySearch& search, double least_ssr, const std::vector<double>& ratios,
                   std::vector<PlausibleSplit>& splits) {
  if (search.profiles.empty()) splits.push_back({search.best, search.ssr, ratios[0]});
  for (std::size_t j = 0; j < search.profiles.size(); ++j) {
    const SsrProfile& profile = search.profiles[j];
    for (const Index i : Plausible{ratios[j], least_ssr}.sample(profile.ssr)) {
      splits.push_back({search.best, profile.ssr[i], ratios[j]});
      Split& split = splits.back().split;
      split.thresholds[j] = profile.thresholds[i];
      if (!search.tarma_params.empty()) split.params = search.tarma_params[i];
    }
  }
}

}  // namespace

Search search_thresholds(const FitPlan& plan, const Rows& rows, const Design& design,
                         const std::optional<ConfidenceSet>& set, Monitor& monitor) {
  require_room(plan, rows, design);
  const std::size_t regimes = design.regimes.size();
  if (regimes > 1) check_covariates(rows, design, monitor);
  std::vector<double> ratios;
  if (set) ratios = plausible_ratios(plan, *rows.sample, design, *set, monitor);
  auto search_at = plan.given.empty() ? search_several : take_several;
  if (regimes == 1) search_at = search_one;
  Search best;
  bool is_local = false;
  std::vector<PlausibleSplit> plausible;
  for (const int delay : design.delays) {
    checkpoint(monitor);
    const std::vector<double> q = rows.threshold_values(design, delay);
    std::optional<Plausible> wanted;
    if (set) wanted = {ratios[0], best.ssr};
    DelaySearch search = regimes == 2 ? search_two(plan, rows, design, delay, q, wanted, monitor)
                                      : search_at(plan, rows, design, delay, q, monitor);
    search.best.delay = delay;
    is_local |= search.is_local;
    if (set) add_plausible(search, std::min(search.ssr, best.ssr), ratios, plausible);
    if (search.ssr < best.ssr) best = std::move(static_cast<Search&>(search));
  }
  if (!std::isfinite(best.ssr)) explain_no_fit(plan, rows, design, monitor);
  best.is_local = is_local;
  for (auto& [split, ssr, ratio] : plausible) {
    if (ssr <= ratio * best.ssr) best.plausible.push_back(std::move(split));
  }
  best.design = estimable(plan, rows, design, best.best, monitor);
  return best;
}

std::vector<Search> search_each_count(const FitPlan& plan, const Rows& rows, const Design& design,
                                      Monitor& monitor) {
  check_covariates(rows, design, monitor);
  const VectorXd response = rows.response(rows.numbers());
  const PartitionOptions options = partition_options(plan, rows, design);
  std::vector<Search> searches(options.regimes + 1);
  for (const int delay : design.delays) {
    const std::vector<double> q = rows.threshold_values(design, delay);
    const Candidates candidates = plan.candidates(design, q, monitor);
    check_partition_work(plan, rows, design, candidates);
    for (const auto& [chosen, ssr] :
         best_cuts(rows, design.regimes[0], response, candidates, options, monitor)) {
      Search& search = searches[chosen.size() + 1];
      if (!(ssr < search.ssr)) continue;
      search.ssr = ssr;
      search.best = {delay};
      for (const Index cut : chosen) search.best.thresholds.push_back(candidates.threshold(cut));
    }
  }
  std::erase_if(searches, [](const Search& search) { return search.best.thresholds.empty(); });
  for (Search& search : searches) {
    Design fewer = design;
    fewer.regimes.resize(search.best.thresholds.size() + 1);
    search.design = estimable(plan, rows, fewer, search.best, monitor);
  }
  return searches;
}

double plausible_ratio(double level, Index rows, Variance variance, double ratio_scale) {
  const double critical =
      -2.0 * std::log(1.0 - std::sqrt(level)) * ratio_scale / static_cast<double>(rows);
  return variance == Variance::common ? 1.0 + critical : std::exp(critical);
}

}  // namespace tarma::detail
