/// The limit law of the sup-LM statistic: the supremum over the trimmed range of a squared,
/// standardised Brownian bridge (Andrews, 1993). For an AR(p) null, df is p + 1.
#pragma once

#include <tarma/options.hpp>

namespace tarma {

/// The chance that the supremum exceeds `statistic`.
/// @throws InvalidOption if the statistic is negative or NaN, df < 1, or the trim is out of range.
double asymptotic_pvalue(double statistic, int df, Trim trim = {});

/// The value that the supremum exceeds with chance `alpha`.
/// @throws InvalidOption unless 0 < alpha < 1, df >= 1 and the trim is in range.
double asymptotic_critical_value(double alpha, int df, Trim trim = {});

}  // namespace tarma
