// Least squares at every candidate threshold, from one sort.
//
// The paper's equation (8) is LM(r) = s' (A - A M^-1 A)^-1 s / sigma2, where A = sum z z' and
// s = sum z e run over the rows with q <= r, and M over all. Since (A - A M^-1 A)^-1 is
// A^-1 + (M - A)^-1, its numerator is what the two regimes, each fitted alone, explain of e.
//
// The lower regime grows from the smallest q up and the upper from the largest down. Taking one
// from the total instead would lose every digit to a single outlier.
#pragma once

#include "data/candidates.hpp"
#include "estimate/growing_regime.hpp"

namespace tarma::detail {

struct SortedProfile {
  /// By how much the two regimes and the common terms lower the squares of the response, at each
  /// candidate. NaN where it is not usable.
  std::vector<double> explained;
  bool met_dependence = false;  ///< Whether any candidate had dependent regressors.
};

/// The design has two regimes and no MA terms. The response may be the residuals of any fit that
/// the design nests. If they are not least-squares ones, `total_score` is their sum of z e.
SortedProfile sorted_profile(const Rows& rows, const Design& design, const VectorXd& response,
                             const Candidates& candidates, Monitor& monitor,
                             Dependent dependent = Dependent::unusable,
                             const VectorXd& total_score = {});

}  // namespace tarma::detail
