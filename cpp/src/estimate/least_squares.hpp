// Linear least squares by Householder QR, fed a row at a time so that memory does not grow with the
// series.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "support/basics.hpp"

namespace tarma::detail {

class LeastSquares {
 public:
  /// Regresses on `rows` rows, where entry(i, j) is regressor j of row i, and entry(i, regressors)
  /// the response.
  template <class Entry>
  static LeastSquares of(Index rows, int regressors, Monitor& monitor, Entry entry) {
    LeastSquares problem(rows, regressors, monitor);
    for (Index i = 0; i < rows; ++i) problem.add([&](int j) { return entry(i, j); });
    return problem;
  }

  /// The results are ready once exactly `rows` rows have been added.
  LeastSquares(Index rows, int regressors, Monitor& monitor);

  template <class Entry>
  void add(Entry entry) {
    for (int j = 0; j <= regressors_; ++j) stack_[j * height_ + filled_] = entry(j);
    ++filled_;
    if (--missing_ == 0 || filled_ == height_) reduce();
  }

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
