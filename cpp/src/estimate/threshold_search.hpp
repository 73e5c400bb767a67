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
};

/// With a `level`, it also lists the splits in that confidence set, or an even sample of them.
/// Throws NoUsableThreshold, or InvalidSeries if the rows are too few or the covariates collinear.
Search search_thresholds(const FitPlan& plan, const Rows& rows, const Design& design,
                         std::optional<double> level, Monitor& monitor);

/// The highest SSR in Hansen's (2000) confidence set for a threshold, over the least.
double plausible_ratio(double level, Index rows, Variance variance);

}  // namespace tarma::detail
