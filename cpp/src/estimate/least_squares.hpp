// Linear least squares by Householder QR, fed some rows at a time so that memory does not grow with
// the series.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "support/basics.hpp"

namespace tarma::detail {

class LeastSquares {
 public:
  /// The results are ready once exactly `rows` rows have been added.
  LeastSquares(Index rows, int regressors, Monitor& monitor);
  /// Regresses the last column on the others.
  LeastSquares(const Eigen::MatrixXd& columns, Monitor& monitor);

  /// Rows of the regressors and then the response.
  void add(const Eigen::MatrixXd& rows);

  /// How many regressors, from the first on, are independent.
  [[nodiscard]] int independent_regressors() const;
  /// The residual sum of squares on the first `regressors` alone.
  [[nodiscard]] double ssr(int regressors) const;
  /// R, where [Z y] = Q R.
  [[nodiscard]] Eigen::MatrixXd triangle() const;
  /// This needs all regressors to be independent.
  [[nodiscard]] Eigen::VectorXd solution() const;

 private:
  void reduce();

  int regressors_;
  Index height_;
  Index filled_ = 0;
  Index missing_;
  Monitor* monitor_;
  std::vector<double> stack_;  ///< By columns: the triangle so far, on top of the new rows.
};

}  // namespace tarma::detail
