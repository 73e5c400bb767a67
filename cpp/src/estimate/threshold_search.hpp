// The best delay and thresholds for one design.
#pragma once

#include "estimate/fit_plan.hpp"
#include "estimate/threshold_profile.hpp"

namespace tarma::detail {

/// In the standardised units of the sample.
struct Search {
  Design design{};  ///< Without the terms that a flat regime cannot estimate.
  Split best{};
  double ssr = INFINITY;               ///< As in SsrProfile.
  std::vector<SsrProfile> profiles{};  ///< For each threshold that was searched.
  std::vector<Split> plausible{};      ///< If asked for: splits in the confidence set.
  bool converged = true;
  WidthBound width_bound = WidthBound::none;
  bool is_local = false;  ///< As FitResult::local_minimum.
};

/// Hansen's (2000) confidence set for the thresholds.
struct ConfidenceSet {
  double level;
  std::vector<double> ratio_scales{};  ///< As in SsrProfile, for each threshold. Empty means 1.
};

/// With a `set`, it also lists the splits in it, or an even sample of them. The rows are complete.
/// Throws NoUsableThreshold, or InvalidSeries if the rows are too few or the covariates collinear.
Search search_thresholds(const FitPlan& plan, const Rows& rows, const Design& design,
                         const std::optional<ConfidenceSet>& set, Monitor& monitor);

/// The same without profiles, for each number of regimes from 3 up to the design's that is usable.
/// One dynamic programme serves them all, so no term may tie the regimes together.
std::vector<Search> search_each_count(const FitPlan& plan, const Rows& rows, const Design& design,
                                      Monitor& monitor);

/// The highest SSR in Hansen's (2000) confidence set for a threshold, over the least.
double plausible_ratio(double level, Index rows, Variance variance, double ratio_scale);

}  // namespace tarma::detail
