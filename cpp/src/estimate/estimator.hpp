// Least squares on the rows of a design: the paper's restricted estimator, and the linear part of
// every fit.
#pragma once

#include "estimate/least_squares.hpp"
#include "model/absorbed.hpp"

namespace tarma::detail {

/// In the standardised units of the sample.
struct Estimate {
  VectorXd coefficients;
  VectorXd residuals;
  double ssr = 0.0;
  MatrixXd triangle;     ///< The triangle R with R'R = J'J, where J is the Jacobian.
  VectorXd constants{};  ///< Of each replicate, if they are absorbed.
};

/// Regressors that apply only in one regime, or in all if `regime` is negative.
struct TermBlock {
  Regressors regressors;
  int regime = -1;
};

/// A linear regression: the blocks' regressors side by side. The column of an MA term is 0.
/// Where the replicates' constants are absorbed, it is that of M y on M J.
struct Regression {
  const Rows& rows;
  std::vector<TermBlock> blocks;
  std::span<const int> regimes{};    ///< Of each row. Needed if a block has a regime.
  const MatrixXd* shares = nullptr;  ///< In a smooth transition, each row's in each regime.

  [[nodiscard]] Index columns() const;
  /// Minus the derivative of these rows' residuals in the coefficients.
  [[nodiscard]] MatrixXd jacobian(RowNumbers numbers) const;
  [[nodiscard]] VectorXd response(RowNumbers numbers) const;
  [[nodiscard]] LeastSquares factorise(Monitor& monitor) const;
  /// y - J b, the paper's equation (5).
  [[nodiscard]] VectorXd residuals(const VectorXd& coefficients, Monitor& monitor) const;

  /// What M subtracts from [J y] in each replicate. Found when first needed.
  struct Means {
    AbsorbedConstants absorbed;
    MatrixXd values;  ///< A row for each replicate.
  };
  [[nodiscard]] const Means& means() const;
  /// Each replicate's constant, given the other coefficients. Empty unless they are absorbed.
  [[nodiscard]] VectorXd constants(const VectorXd& coefficients) const;
  mutable std::optional<Means> known_means{};
};

/// Throws InvalidSeries, naming the columns, if the regressors are dependent or leave no noise.
LeastSquares checked_factors(const Regression& regression, Monitor& monitor);
/// It throws the same.
Estimate estimate(const Regression& regression, Monitor& monitor);

}  // namespace tarma::detail
