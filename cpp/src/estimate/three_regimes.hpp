// Least squares at every pair of candidate thresholds, for the tests against three regimes.
#pragma once

#include "data/candidates.hpp"
#include "estimate/growing_regime.hpp"

namespace tarma::detail {

/// What the regimes explain of the response, by candidate. NaN where it is not usable.
struct ThreeRegimeProfile {
  std::vector<double> two;    ///< Two regimes, split there.
  std::vector<double> three;  ///< The best three whose first threshold is there.
  std::vector<Index> second;  ///< The candidate that is then the second threshold.
};

/// Every regime has `regressors`, and at least as many rows as the lowest candidate leaves.
ThreeRegimeProfile three_regime_profile(const Rows& rows, const Regressors& regressors,
                                        const VectorXd& response, const Candidates& candidates,
                                        Monitor& monitor);

}  // namespace tarma::detail
