#include "estimate/least_squares.hpp"

#include <Eigen/QR>
#include <algorithm>
#include <cmath>

#include "kernels/regression/gram.hpp"

namespace tarma::detail {
namespace {

constexpr Index rows_in_a_step = 512;

Eigen::Map<const Eigen::MatrixXd> as_matrix(const std::vector<double>& stack, Index height) {
  return {stack.data(), height, std::ssize(stack) / height};
}

}  // namespace

LeastSquares::LeastSquares(Index rows, int regressors, Monitor& monitor)
    : regressors_(regressors),
      height_(std::min(rows, rows_in_a_step) + regressors + 1),
      missing_(rows),
      monitor_(&monitor),
      stack_(height_ * (regressors + 1)) {}

void LeastSquares::reduce() {
  const Index side = regressors_ + 1;
  Eigen::Map<Eigen::MatrixXd> stack(stack_.data(), height_, side);
  Eigen::Ref<Eigen::MatrixXd> rows = stack.topRows(std::max(filled_, side));
  const Eigen::HouseholderQR<Eigen::Ref<Eigen::MatrixXd>> in_place(rows);
  stack.topRows(side).triangularView<Eigen::StrictlyLower>().setZero();
  filled_ = side;
  if (missing_ > 0) checkpoint(*monitor_);
}

int LeastSquares::independent_regressors() const {
  const auto r = as_matrix(stack_, height_);
  int count = 0;
  // The triangle is the square root of the Gram matrix, and is that much more exact.
  while (count < regressors_ &&
         std::abs(r(count, count)) > rank_tolerance * r.col(count).head(count + 1).norm()) {
    ++count;
  }
  return count;
}

double LeastSquares::ssr(int regressors) const {
  const auto response = as_matrix(stack_, height_).col(regressors_);
  return response.segment(regressors, regressors_ + 1 - regressors).squaredNorm();
}

Eigen::MatrixXd LeastSquares::triangle() const {
  return as_matrix(stack_, height_).topRows(regressors_ + 1);
}

Eigen::VectorXd LeastSquares::solution() const {
  const auto r = as_matrix(stack_, height_);
  return r.topLeftCorner(regressors_, regressors_)
      .triangularView<Eigen::Upper>()
      .solve(r.col(regressors_).head(regressors_));
}

}  // namespace tarma::detail
