// The null of the rank bootstrap: the series is a non-decreasing function of a Gaussian
// autoregression, after the surrogates of Theiler et al. (1992).
#pragma once

#include "estimate/null_model.hpp"

namespace tarma::detail {

struct RankNull {
  /// Fits the design's linear model to the normal scores, quantile(mean rank / (n + 1)).
  RankNull(const Rows& rows, const Design& design, Monitor& monitor);

  std::vector<double> ascending;  ///< The observed values, standardised.
  std::vector<double> scores;     ///< At every time.
  NullModel model;
  /// As in GeneratorJob: they draw the first values from the stationary law. Empty where the first
  /// values stay at their scores, as with gaps, covariates or a model that is not stationary.
  std::vector<double> first_equations;
  int first_order = 0;
};

}  // namespace tarma::detail
