#include "estimate/design_choice.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "data/checks.hpp"
#include "estimate/absorbed_profile.hpp"
#include "estimate/order_bounds.hpp"
#include "estimate/pair_search.hpp"
#include "estimate/redundant_covariates.hpp"
#include "estimate/search_refusals.hpp"
#include "model/left_out.hpp"
#include "model/transition.hpp"

namespace tarma::detail {
namespace {

/// What is chosen: the number of regimes, and the orders of the lowest and the highest.
struct DesignChoice {
  int regimes = 1;
  int lower_order = 1;
  int upper_order = 1;
};

/// The rows on which designs are compared.
struct DesignComparison {
  const FitPlan& plan;
  const Rows& rows;
  Regressors redundant;  ///< Covariates that these rows cannot estimate.

  [[nodiscard]] Design design_of(DesignChoice choice) const {
    Design design =
        plan.design_of(*rows.sample, choice.regimes, choice.lower_order, choice.upper_order);
    design.remove(redundant);
    return design;
  }

  /// Exact fits all get the same SSR, so that rounding does not choose between them.
  [[nodiscard]] double above_rounding(double ssr) const {
    const bool is_exact = rows.sample->series.is_rounding(ssr, rows.size());
    return is_exact ? static_cast<double>(rows.size()) * PartitionJob::least_variance : ssr;
  }
};

struct ScoredDesign {
  DesignChoice choice{};
  double ssr = INFINITY;
  double parameters = 0.0;

  [[nodiscard]] double value(Criterion criterion, Index rows) const {
    return static_cast<double>(rows) * std::log(ssr) + penalty(criterion, rows) * parameters;
  }
};

/// Every lag costs rows after each gap and in each replicate, and covariates need rows too. So the
/// default comes down until half of the rows remain, and the smaller regime has three for each lag.
int highest_order(const FitPlan& plan, const Sample& sample, Monitor& monitor) {
  const bool is_plain =
      !sample.has_missing && sample.replicates.size() == 1 && sample.covariates.empty();
  if (!plan.chooses_orders() || plan.options.max_order || is_plain) return plan.max_order;
  const auto design_at = [&](int p) { return plan.design_of(sample, plan.fewest_regimes, p, p); };
  const Index most = plan.rows_of(sample, design_at(1), monitor).size();
  int order = plan.max_order;
  for (; order > 1; --order) {
    const Index rows = plan.rows_of(sample, design_at(order), monitor).size();
    const bool enough = 2 * rows >= most && default_max_order(rows + order, plan.trim) >= order;
    if (enough && plan.has_room(rows, design_at(order))) break;
  }
  return order;
}

/// Order 0 is tried only at the candidates where the lags of order 1 are constant.
RegimePath where_flat(RegimePath order_zero, const RegimePath& order_one) {
  for (std::size_t i = 0; i < order_zero.ssr.size(); ++i) {
    if (!std::isnan(order_one.ssr[i])) order_zero.ssr[i] = NAN;
  }
  return order_zero;
}

/// Two regimes, each with its own order, at one delay. A regime's path serves every order of the
/// other.
class OrderPairs {
 public:
  OrderPairs(const DesignComparison& comparison, int highest, int delay, Monitor& monitor)
      : comparison_(comparison),
        plan_(comparison.plan),
        highest_(highest),
        monitor_(monitor),
        narrowest_(comparison.design_of({.regimes = 2})),
        q_(comparison.rows.threshold_values(narrowest_, delay)),
        candidates_(plan_.candidates(narrowest_, q_, monitor)),
        splits_(comparison.rows, narrowest_.common, candidates_, plan_.dependent(narrowest_),
                plan_.loss.variance, monitor) {}

  void improve(ScoredDesign& best) const {
    // With common terms a path holds a matrix for each candidate, so only one is kept.
    std::vector<RegimePath> lowers(highest_ + 1);
    RegimePath upper;
    int upper_order = -1;
    for (ScoredDesign scored : by_promise()) {
      if (!(value(scored) < value(best))) return;
      checkpoint(monitor_);
      if (std::exchange(upper_order, scored.choice.upper_order) != scored.choice.upper_order) {
        upper = path(true, upper_order);
      }
      if (least(upper.ssr) < 0) continue;
      RegimePath& lower = lowers[scored.choice.lower_order];
      if (lower.ssr.empty()) lower = path(false, scored.choice.lower_order);
      const std::vector<double> ssr = splits_.ssr(lower, upper);
      if (!lower.remainders.empty()) lower = {};
      const Index candidate = least(ssr);
      if (candidate < 0) continue;
      scored.ssr = comparison_.above_rounding(ssr[candidate]);
      if (value(scored) < value(best)) best = scored;
    }
  }

 private:
  [[nodiscard]] double value(const ScoredDesign& scored) const {
    return scored.value(plan_.criterion, comparison_.rows.size());
  }
  [[nodiscard]] bool chooses(bool upper) const {
    return upper ? plan_.chooses_upper : plan_.chooses_lower;
  }
  [[nodiscard]] Regressors terms(bool upper, int order) const {
    return upper ? comparison_.design_of({2, 1, order}).regimes[1]
                 : comparison_.design_of({2, order, 1}).regimes[0];
  }

  [[nodiscard]] RegimePath path(bool upper, int order) const {
    const auto at = [&](int p) {
      return upper ? splits_.upper(terms(true, p)) : splits_.lower(terms(false, p));
    };
    return order > 0 ? at(order) : where_flat(at(0), at(1));
  }

  [[nodiscard]] std::vector<int> orders(bool upper) const {
    std::vector<int> all = lags_up_to(chooses(upper) ? highest_ : 1);
    if (chooses(upper) && least(path(upper, 0).ssr) >= 0) all.push_back(0);
    return all;
  }

  /// Lags that are not chosen are there at every order, which is then called 1.
  [[nodiscard]] NestedTerms nested_terms(bool upper) const {
    NestedTerms nested{terms(upper, 0), {}};
    for (int lag = 1; chooses(upper) && lag <= highest_; ++lag) {
      nested.lags.push_back({Regressor::lag, lag});
    }
    return nested;
  }

  /// Every pair of orders with a lower bound on its SSR, from the best value that this allows.
  /// Without common terms a profile costs less than a bound, and all the bounds are 0.
  [[nodiscard]] std::vector<ScoredDesign> by_promise() const {
    const Rows& rows = comparison_.rows;
    MatrixXd bounds = MatrixXd::Zero(highest_ + 1, highest_ + 1);
    if (ties_regimes(narrowest_, *rows.sample) && plan_.loss.variance == Variance::common) {
      bounds = ssr_bounds(rows, narrowest_.common, nested_terms(false), nested_terms(true),
                          candidates_, monitor_);
    }
    std::vector<ScoredDesign> pairs;
    std::vector<std::pair<double, std::size_t>> ranks;
    const std::vector<int> lower_orders = orders(false);
    for (const int upper : orders(true)) {
      for (const int lower : lower_orders) {
        const double bound = bounds(chooses(false) ? lower : 0, chooses(true) ? upper : 0);
        const DesignChoice choice{2, lower, upper};
        pairs.push_back({choice, rows.sample->series.is_rounding(bound, rows.size()) ? 0.0 : bound,
                         parameter_count(plan_, comparison_.design_of(choice))});
        ranks.emplace_back(value(pairs.back()), ranks.size());
      }
    }
    std::ranges::sort(ranks);
    std::vector<ScoredDesign> sorted;
    sorted.reserve(ranks.size());
    for (const auto& [promise, place] : ranks) sorted.push_back(pairs[place]);
    return sorted;
  }

  const DesignComparison& comparison_;
  const FitPlan& plan_;
  int highest_;
  Monitor& monitor_;
  Design narrowest_;
  std::vector<double> q_;
  Candidates candidates_;
  ThresholdProfile splits_;
};

ScoredDesign choose_two_orders(const DesignComparison& comparison, int highest, Monitor& monitor) {
  ScoredDesign best{{.regimes = 2}};
  const Design narrowest = comparison.design_of(best.choice);
  for (const int delay : narrowest.delays) {
    OrderPairs(comparison, highest, delay, monitor).improve(best);
  }
  return best;
}

/// The same where the replicates' constants are absorbed, which ties the regimes together.
ScoredDesign choose_two_orders_absorbed(const DesignComparison& comparison, int highest,
                                        Monitor& monitor) {
  const FitPlan& plan = comparison.plan;
  const Rows& rows = comparison.rows;
  ScoredDesign best{{.regimes = 2}};
  const Design narrowest = comparison.design_of(best.choice);
  for (const int delay : narrowest.delays) {
    const std::vector<double> q = rows.threshold_values(narrowest, delay);
    const Candidates candidates = plan.candidates(narrowest, q, monitor);
    for (const int upper_order : lags_up_to(plan.chooses_upper ? highest : 1)) {
      for (const int lower_order : lags_up_to(plan.chooses_lower ? highest : 1)) {
        const DesignChoice choice{2, lower_order, upper_order};
        const Design design = comparison.design_of(choice);
        const std::vector<double> ssr =
            absorbed_ssr(rows, design, candidates, plan.dependent(design), monitor);
        const Index candidate = least(ssr);
        if (candidate < 0) continue;
        const ScoredDesign scored{choice, comparison.above_rounding(ssr[candidate]),
                                  parameter_count(plan, design)};
        if (scored.value(plan.criterion, rows.size()) < best.value(plan.criterion, rows.size())) {
          best = scored;
        }
      }
    }
  }
  return best;
}

/// Whether each of two regimes gets an order of its own.
bool chooses_apart(const FitPlan& plan, int regimes) {
  return regimes == 2 && plan.chooses_orders() && plan.design_options.switching.ar &&
         plan.options.transition == Transition::step;
}

/// The most regimes that the rows may have room for at this order.
int most_with_room(int order, const DesignComparison& comparison) {
  const FitPlan& plan = comparison.plan;
  if (!plan.chooses_regimes()) return plan.most_regimes;
  Design design = comparison.design_of({3, order, order});
  int regimes = 2;
  for (; regimes < plan.most_regimes && plan.has_room(comparison.rows.size(), design); ++regimes) {
    design.regimes.push_back(design.regimes.front());
  }
  return regimes;
}

/// The usable searches with this order in every regime, for each number of regimes.
std::vector<Search> searches_at(int order, const DesignComparison& comparison, Monitor& monitor) {
  const FitPlan& plan = comparison.plan;
  const Rows& rows = comparison.rows;
  std::vector<Search> searches;
  bool has_several = false;  // for every number from 3 up
  for (int regimes = most_with_room(order, comparison); regimes >= plan.fewest_regimes; --regimes) {
    if (chooses_apart(plan, regimes) || (regimes > 2 && has_several)) continue;
    const Design design = comparison.design_of({regimes, order, order});
    if (!plan.has_room(rows.size(), design)) continue;
    if (regimes > 2 && plan.chooses_regimes() && !ties_regimes(design, *rows.sample)) {
      searches = search_each_count(plan, rows, design, monitor);
      has_several = true;
      continue;
    }
    try {
      searches.push_back(search_thresholds(plan, rows, design, std::nullopt, monitor));
    } catch (const NoUsableThreshold&) {
      continue;  // if no design is usable, the search of the narrowest says why
    }
  }
  return searches;
}

/// The best design for each number of regimes. The highest order comes first, so that a search that
/// is too large is refused at once.
std::vector<ScoredDesign> best_of_each_count(const DesignComparison& comparison, int highest,
                                             Monitor& monitor) {
  const FitPlan& plan = comparison.plan;
  const Index rows = comparison.rows.size();
  std::vector<ScoredDesign> best(plan.most_regimes + 1);
  for (int regimes = 1; regimes <= plan.most_regimes; ++regimes) best[regimes].choice = {regimes};
  for (int order = plan.chooses_orders() ? highest : 1; order > 0; --order) {
    for (const Search& search : searches_at(order, comparison, monitor)) {
      const auto regimes = static_cast<int>(search.design.regimes.size());
      const ScoredDesign scored{{regimes, order, order},
                                comparison.above_rounding(search.ssr),
                                parameter_count(plan, search.design)};
      if (scored.value(plan.criterion, rows) <= best[regimes].value(plan.criterion, rows)) {
        best[regimes] = scored;
      }
    }
  }
  if (plan.fewest_regimes <= 2 && plan.most_regimes >= 2 && chooses_apart(plan, 2)) {
    const bool is_absorbed = comparison.rows.sample->absorbs_constants;
    best[2] = is_absorbed ? choose_two_orders_absorbed(comparison, highest, monitor)
                          : choose_two_orders(comparison, highest, monitor);
  }
  return best;
}

DesignChoice best_choice(const FitPlan& plan, const Sample& sample, Monitor& monitor) {
  const int highest = highest_order(plan, sample, monitor);
  if (!plan.chooses_orders() && !plan.chooses_regimes())
    return {plan.most_regimes, highest, highest};
  // Further regimes would only repeat these terms.
  const Design widest = plan.design_of(sample, std::min(plan.most_regimes, 2), highest, highest);
  const Rows rows = plan.rows_of(sample, widest, monitor);
  const DesignComparison comparison{plan, rows, redundant_covariates(widest, rows, monitor)};
  require_room(plan, rows, comparison.design_of({plan.fewest_regimes, highest, highest}));

  const std::vector<ScoredDesign> of_count = best_of_each_count(comparison, highest, monitor);
  ScoredDesign best;
  for (int regimes = plan.most_regimes; regimes >= plan.fewest_regimes; --regimes) {
    const ScoredDesign& scored = of_count[regimes];
    if (scored.value(Criterion::bic, rows.size()) <= best.value(Criterion::bic, rows.size())) {
      best = scored;
    }
  }
  return best.choice;
}

}  // namespace

Design choose_design(const FitPlan& plan, const Sample& sample, Monitor& monitor) {
  const auto [regimes, lower_order, upper_order] = best_choice(plan, sample, monitor);
  Design design = plan.design_of(sample, regimes, lower_order, upper_order);
  if (sample.replicates.size() == 1 && !plan.design_options.season) return design;
  return leave_out_unobserved(design, plan.rows_of(sample, design, monitor));
}

double parameter_count(const FitPlan& plan, const Design& design) {
  const Index for_each_threshold = (plan.given.empty() ? 1 : 0) +
                                   (is_smooth(design.transition) ? 1 : 0) +
                                   (plan.loss.variance == Variance::regime ? 1 : 0);
  return static_cast<double>(design.size() + for_each_threshold * (std::ssize(design.regimes) - 1));
}

}  // namespace tarma::detail
