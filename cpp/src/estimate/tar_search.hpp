// Searches over thresholds and orders without MA terms, on the sweep that the tests use.
#pragma once

#include "estimate/fit_design.hpp"

namespace tarma::detail {

/// The candidates of a search, or the one split at a given threshold.
Candidates fit_candidates(const FitRows& rows, const FitOptions& options, const FitDesign& design,
                          Monitor& monitor);

/// The SSR of the constant and AR terms at each candidate; NaN where it is not usable.
std::vector<double> linear_profile(const FitRows& rows, const FitDesign& design,
                                   const Candidates& candidates, Monitor& monitor);

/// Where the least number lies, or -1 if all are NaN. Of equals, the first.
Index least(const std::vector<double>& profile);

/// Lowers the orders that are to be chosen to the pair that the criterion prefers, over every
/// delay and threshold. `delays` holds the rows of each, which are common to all orders.
FitDesign choose_orders(std::span<const FitRows> delays, const FitOptions& options,
                        const FitDesign& widest, Monitor& monitor);

}  // namespace tarma::detail
