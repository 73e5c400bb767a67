#include "estimate/fit_plan.hpp"

#include <algorithm>
#include <cmath>

#include "data/absorption.hpp"
#include "data/checks.hpp"
#include "data/suspects.hpp"
#include "data/switching_lags.hpp"
#include "model/gaps.hpp"
#include "model/left_out.hpp"

namespace tarma::detail {
namespace {

int longest_of(const std::vector<int>& lags) { return lags.empty() ? 0 : lags.back(); }

/// Drops the rows that follow a missing value by `hold_back` steps or fewer.
void hold_back_after_gaps(Index hold_back, Rows& rows) {
  const Sample& sample = *rows.sample;
  std::vector<bool> held(sample.length());
  for (Index t = 0, free_from = 0; t < sample.length(); ++t) {
    if (std::isnan(sample.x[t]) || std::isnan(sample.variable[t])) free_from = t + hold_back + 1;
    held[t] = t < free_from;
  }
  rows.lost += static_cast<Index>(std::erase_if(rows.times, [&](Index t) { return held[t]; }));
}

/// Absorbing takes plain means, which suit neither weighted rows nor an MA filter.
bool absorbs_constants(const FitPlan& plan) {
  return !plan.has_ma() && plan.loss.variance == Variance::common && plan.loss.downweight == 0.0;
}

bool sample_has_gap(const Sample& sample, bool reads_variable) {
  if (!sample.has_missing) return false;
  std::vector<std::span<const double>> columns{sample.x};
  if (reads_variable) columns.push_back(sample.variable);
  for (const CovariateColumn& column : sample.covariates) columns.emplace_back(column.values);
  Index begin = 0;
  for (const Replicate& replicate : sample.replicates) {
    if (has_gap(columns, begin, begin + replicate.length)) return true;
    begin += replicate.length;
  }
  return false;
}

}  // namespace

/// Says how many values a plain series lacks, before anything else can complain of it.
void FitPlan::require_values(Index length) const {
  Index start = 0;
  if (most_regimes > 1 && !options.by_time) {
    start = std::ranges::max(options.delay.values) +
            std::max<Index>(std::ssize(design_options.threshold_weights) - 1, 0);
  }
  const auto rows_needed = [&](const RegimeLags& lags, bool chosen) {
    start = std::max<Index>({start, chosen ? max_order : longest_of(lags.ar), longest_of(lags.ma)});
    const auto is_own_ar = [&](int lag) { return ar_switches(design_options, lag); };
    const auto is_own_ma = [&](int lag) { return ma_switches(design_options, lag); };
    return Index{1} + (options.intercept && design_options.switching.constant ? 1 : 0) +
           std::ranges::count_if(chosen ? lags_up_to(max_order) : lags.ar, is_own_ar) +
           std::ranges::count_if(lags.ma, is_own_ma);
  };
  const Index lower_rows = rows_needed(lower, chooses_lower);
  const Index upper_rows = rows_needed(upper, chooses_upper);
  if (options.hold_back && *options.hold_back < start) {
    throw InvalidOption(message("hold_back is ", *options.hold_back,
                                ", but the lags and delay use ", "up ", start,
                                " values. Hold back at least as many"));
  }
  start = std::max<Index>(start, options.hold_back.value_or(0));
  const char* task = options.max_order ? "fit every order up to max_order" : "fit this model";
  const Index needed = start + fewest_regimes * lower_rows + 1;
  if (fewest_regimes == 2) {
    require_length(
        length, {start, lower_rows, upper_rows, given.empty() ? std::optional(trim) : std::nullopt},
        task);
  } else if (length < needed) {
    throw InvalidSeries(message("too few values to ", task, ": the series has ", length,
                                " and needs at least ", needed, ". The first ", start,
                                " give no row, and each regime needs ", lower_rows,
                                " rows. Use fewer lags", fewest_regimes > 1 ? " or regimes" : ""));
  }
}

Sample FitPlan::sample_of(std::span<const double> x) const {
  require_values(std::ssize(x));
  Sample sample(x, options.by_time ? positions : options.threshold_variable, design_options,
                options.intercept, absorbs_constants(*this));
  if (most_regimes > 1 && !options.threshold_variable.empty()) {
    check_not_circular(x, options.threshold_variable, options.delay);
  }
  if (sample.series.scale > 1e140 || sample.series.scale < 1e-135) {
    throw InvalidSeries(message("the series varies on a scale of ", sample.series.scale,
                                ", so its sum of squares cannot be represented. ", blame_suspect(x),
                                "Rescale it"));
  }
  sample.is_filtered = has_ma() && sample_has_gap(sample, most_regimes > 1);
  return sample;
}

Design FitPlan::design_of(const Sample& sample, int regimes, int lower_order,
                          int upper_order) const {
  std::vector<RegimeLags> lags(regimes, lower);
  if (regimes > 1) lags.back() = upper;
  for (int j = 0; j < regimes; ++j) {
    const bool is_upper = j > 0 && j + 1 == regimes;
    if (is_upper ? chooses_upper : chooses_lower) {
      const int order = is_upper ? upper_order : lower_order;
      const bool names_lags = !design_options.switching_ar.empty();
      lags[j].ar = lags_up_to(names_lags ? std::max(order, lowest_order(design_options)) : order);
    }
  }
  const bool has_delay = regimes > 1 && !options.by_time;
  const std::vector<int> delays = has_delay ? options.delay.values : std::vector{0};
  const bool is_kink = options.transition == Transition::kink;
  if (is_kink) {  // a linear model, which has x[t - delay] if that sets the regime
    lags.resize(1);
    const bool is_lag =
        !sample.external && delays.size() == 1 && design_options.threshold_weights.empty();
    std::vector<int>& ar = lags[0].ar;
    if (is_lag && !std::ranges::binary_search(ar, delays[0])) {
      ar.insert(std::ranges::lower_bound(ar, delays[0]), delays[0]);
    }
  }
  Design design = make_design(sample, design_options, lags, delays, options.intercept);
  if (is_kink) design.regimes.resize(2);
  design.transition = options.transition;
  if (regimes == 1) design.weights = {0.0};  // reads no threshold variable
  design.hold_back =
      std::max({options.hold_back.value_or(0), longest_of(lower.ma), longest_of(upper.ma)});
  return design;
}

Rows FitPlan::rows_of(const Sample& sample, const Design& design, Monitor& monitor) const {
  Rows rows(sample, design, monitor);
  if (options.hold_back && sample.has_missing) hold_back_after_gaps(*options.hold_back, rows);
  drop_rows_of(design.left_out, rows);
  if (!design.common.empty()) check_design_size(rows.size(), std::ssize(design.common));
  return rows;
}

Rows FitPlan::fitted_rows(const Sample& sample, const Design& design, Monitor& monitor) const {
  if (!sample.is_filtered) return rows_of(sample, design, monitor);
  Design without_lags = design;
  without_lags.hold_back = design.presample();
  for (const Term& term : terms_of(design)) {
    if (term.regressor.kind == Regressor::lag) without_lags.remove({term.regressor});
  }
  return rows_of(sample, without_lags, monitor);
}

Candidates FitPlan::candidates(const Design& design, const std::vector<double>& q,
                               Monitor& monitor) const {
  const Index lower = fewest_rows(design.regimes.front());
  const Index upper = fewest_rows(design.regimes.back());
  const Index rows = std::ssize(q);
  if (!given.empty()) return Candidates::at(given[0], q.data(), rows, lower, upper);
  // With two regimes, as in the tests, a run of ties may end beyond the trim.
  const Index share = design.regimes.size() > 2 ? rows - trimmed_window(rows, trim).last : 0;
  return {q.data(), rows, trim, lower, std::max(upper, share), monitor};
}

std::vector<double> FitPlan::named_thresholds(const std::vector<double>& q) const {
  std::vector<double> named = given;
  for (double& threshold : named) {
    const Candidates split = Candidates::at(threshold, q.data(), std::ssize(q), 0, 0);
    if (split.window.first > 0) threshold = std::max(threshold, split.threshold(0));
  }
  return named;
}

Index FitPlan::least_middle_rows(Index rows, const Regressors& regressors) const {
  const Window window = trimmed_window(rows, trim);
  return std::max(std::min(window.first, rows - window.last), fewest_rows(regressors));
}

bool FitPlan::has_room(Index rows, const Design& design) const {
  const Index regimes = std::ssize(design.regimes);
  Index coefficients = design.size();
  if (const Index absorbed = absorbable_constants(design_options);
      absorbed > 0 && absorbs_constants(*this)) {
    coefficients += absorbed - std::ssize(design.left_out.replicates);
  }
  if (rows <= coefficients + regimes) return false;
  if (regimes == 1 || !given.empty()) return true;
  const Window window = trimmed_window(rows, trim);
  return std::max(window.first, fewest_rows(design.regimes.front())) +
             (regimes - 2) * least_middle_rows(rows, design.regimes.front()) <=
         std::min(window.last, rows - fewest_rows(design.regimes.back()));
}

RegimeCap FitPlan::cap_of(Index rows, const Design& design) const {
  if (!chooses_regimes()) return RegimeCap::none;
  if (std::ssize(design.regimes) == most_regimes) return RegimeCap::limit;
  Design larger = design;
  larger.regimes.push_back(design.regimes.front());
  return has_room(rows, larger) ? RegimeCap::none : RegimeCap::trim;
}

Dependent FitPlan::dependent(const Design& design) const {
  if (design.transition != Transition::step) return Dependent::unusable;
  const bool drops = options.by_time || (design.regimes.size() > 2 && chooses_orders());
  return drops && !has_ma() ? Dependent::dropped : Dependent::unusable;
}

}  // namespace tarma::detail
