// The exact Gaussian likelihood of an autoregression, which reproduces the paper's tables.
#pragma once

#include "data/sample.hpp"

namespace tarma::detail {

/// Replaces the k least-squares coefficients (the constant, then consecutive lags) by the maximum,
/// writes the sum of z e over the rows from time `start` to `score`, and returns the variance.
double maximise_exact_likelihood(const Sample& sample, Index start, Index k, double* coefficients,
                                 double* score, Monitor& monitor);

}  // namespace tarma::detail
