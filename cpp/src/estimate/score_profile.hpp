// The LM statistic at every candidate threshold, in its general form. With F the null's MA filter,
// J = F [the null's regressors] and S the regressors that are tested,
//
//     D(r) = F [S I(q <= r)],    R(r) = D(r) less its projection on J,
//     LM(r) = s' V^-1 s,         s = R' e,    V = R' W R.
//
// W is sigma2, or the diagonal of e^2 for the robust statistic. This is the paper's equation (8),
// with V = I22 - I21 I11^-1 I12 from its equation (9).
#pragma once

#include "data/candidates.hpp"
#include "estimate/growing_regime.hpp"
#include "estimate/null_model.hpp"

namespace tarma::detail {

/// The robust statistic of a null without MA terms, whose first regressors are the tested ones.
/// Replaces each entry of `path` that is not NaN. Its memory does not grow with the series.
void robust_profile(const Rows& rows, const Design& design, const NullModel& null,
                    const Candidates& candidates, Dependent dependent, std::vector<double>& path,
                    Monitor& monitor);

/// Either statistic, through the MA filter of a null that has its `basis`. NaN where V is singular.
std::vector<double> filtered_profile(const Rows& rows, const Design& design, const NullModel& null,
                                     const Candidates& candidates, bool robust, Monitor& monitor);

}  // namespace tarma::detail
