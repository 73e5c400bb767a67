#include "estimate/least_squares.hpp"

#include <Eigen/Householder>
#include <algorithm>
#include <cmath>
#include <limits>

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

LeastSquares::LeastSquares(const Eigen::MatrixXd& columns, Monitor& monitor)
    : LeastSquares(columns.rows(), static_cast<int>(columns.cols()) - 1, monitor) {
  add(columns);
}

void LeastSquares::add(const Eigen::MatrixXd& rows) {
  for (Index first = 0; first < rows.rows();) {
    const Index count = std::min(rows.rows() - first, height_ - filled_);
    for (Index j = 0; j < rows.cols(); ++j) {
      std::copy_n(&rows(first, j), count, &stack_[j * height_ + filled_]);
    }
    first += count;
    filled_ += count;
    missing_ -= count;
    if (missing_ == 0 || filled_ == height_) reduce();
  }
}

void LeastSquares::reduce() {
  const Index side = regressors_ + 1;
  Eigen::Map<Eigen::MatrixXd> stack(stack_.data(), height_, side);
  const Index height = std::max(filled_, side);
  Eigen::RowVectorXd workspace(side);
  // The steps of Eigen's HouseholderQR, whose blocked form takes long to compile and gains little.
  for (Index j = 0; j < regressors_; ++j) {
    auto column = stack.col(j).segment(j, height - j);
    double factor = 0.0;
    double diagonal = 0.0;
    column.makeHouseholderInPlace(factor, diagonal);
    column[0] = diagonal;
    // The later columns are reflected by I - factor v v', where v is 1 and then `tail`.
    const auto tail = column.tail(height - j - 1);
    auto later = stack.block(j + 1, j + 1, tail.size(), side - j - 1);
    auto along = workspace.head(later.cols());
    along.noalias() = tail.transpose() * later;
    for (Index c = 0; c < later.cols(); ++c) {
      along[c] += stack(j, j + 1 + c);
      stack(j, j + 1 + c) -= factor * along[c];
      later.col(c) -= along[c] * (factor * tail);
    }
  }
  // Of the response only the length is needed, with the sign that a reflection would give it.
  const double squares = stack.col(regressors_).segment(side, height - side).squaredNorm();
  double& corner = stack(regressors_, regressors_);
  if (squares > std::numeric_limits<double>::min()) {
    corner = (corner >= 0.0 ? -1.0 : 1.0) * std::sqrt(corner * corner + squares);
  }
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
