// The regressors of a threshold model.
#pragma once

#include <tarma/fit.hpp>

#include "data/candidates.hpp"
#include "data/standardised.hpp"
#include "model/design.hpp"

namespace tarma::detail {

/// The terms of one regime, with lags ascending.
struct RegimeDesign {
  bool intercept = true;
  std::vector<int> ar;
  std::vector<int> ma;

  /// The constant and the AR terms, which are what a sweep fits.
  [[nodiscard]] int linear_terms() const {
    return static_cast<int>(ar.size()) + (intercept ? 1 : 0);
  }
  [[nodiscard]] int terms() const { return linear_terms() + static_cast<int>(ma.size()); }
  /// One more than the coefficients, so that the regime cannot fit exactly.
  [[nodiscard]] Index fewest_rows() const { return terms() + 1; }

  /// Linear regressor j at the time that `now` points to, or the response if j is linear_terms().
  [[nodiscard]] double entry(const double* now, int j) const {
    if (intercept && j-- == 0) return 1.0;
    return j < std::ssize(ar) ? now[-ar[j]] : *now;
  }
};

struct FitDesign {
  RegimeDesign lower;
  RegimeDesign upper;

  [[nodiscard]] bool has_ma() const { return !lower.ma.empty() || !upper.ma.empty(); }
  [[nodiscard]] int longest_lag() const;
};

/// The rows of a fit at one delay.
struct FitRows {
  const double* first_row;  ///< In the standardised series.
  const double* variable;   ///< The lagged threshold variable of each row.
  Index count;
};

/// Checks the options, and returns their terms. A regime whose order is to be chosen gets the
/// highest that may be.
FitDesign widest_design(const FitOptions& options, Index length);

}  // namespace tarma::detail
