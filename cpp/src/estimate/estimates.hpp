// The coefficients, residuals and standard errors at the chosen threshold.
#pragma once

#include "estimate/fit_design.hpp"

namespace tarma::detail {

/// Fills in everything of the result that follows from the coefficients: params, bse, residuals,
/// nobs, ssr, sigma2 and the model's regimes. `tarma_params` are those that the search
/// found, and are empty for a model without MA terms.
void estimate(const Standardised& series, const FitRows& rows, const FitDesign& design,
              const std::vector<double>& tarma_params, Covariance cov_type, FitResult& result,
              Monitor& monitor);

}  // namespace tarma::detail
