// The autoregression under the null: its order, and its fit to the observed series.
#pragma once

#include <tarma/test.hpp>

#include "data/candidates.hpp"
#include "data/standardised.hpp"

namespace tarma::detail {

/// In the units of the standardised series.
struct NullModel {
  std::vector<double> coefficients;  ///< The constant, then lags 1 to the order.
  std::vector<double> residuals;
  double variance = 0.0;
  std::vector<double> total_score;  ///< The sum of z e; empty for least squares, where it is 0.

  [[nodiscard]] int order() const { return static_cast<int>(coefficients.size()) - 1; }
  [[nodiscard]] bool is_stationary() const;
  [[nodiscard]] Regime in_original_units(const Standardised& series) const;
};

/// Compares orders 1 to max_order on the rows that they have in common.
int choose_order(const Standardised& series, Criterion criterion, int max_order, Monitor& monitor);

/// Fits the rows from time `start` on.
NullModel fit_null(const Standardised& series, int order, Index start, NullFit method,
                   Monitor& monitor);

}  // namespace tarma::detail
