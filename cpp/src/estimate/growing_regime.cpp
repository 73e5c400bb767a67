#include "estimate/growing_regime.hpp"

#include <cmath>

#include "data/candidates.hpp"
#include "kernels/regression/gram.hpp"

namespace tarma::detail {

GrowingRegime::GrowingRegime(const Rows& rows, const Regressors& own, const Regressors& common,
                             const VectorXd& response, std::uint32_t anchor)
    : rows_(rows),
      regressors_(own),
      own_(std::ssize(own)),
      response_(response),
      anchor_(VectorXd::Zero(own_)),
      rounding_(std::pow(tie_share * rows.sample->spread, 2)) {
  regressors_.insert(regressors_.end(), common.begin(), common.end());
  lower_.setZero(std::ssize(regressors_) + 1, std::ssize(regressors_) + 1);
  if (count_of(own, Regressor::constant) > 0) {
    anchor_ = rows.matrix(own, {&anchor, 1}).transpose();
    anchor_[0] = 0.0;
  }
}

void GrowingRegime::gather(RowNumbers numbers) {
  const Index last = lower_.rows() - 1;
  block_.resize(last + 1, std::ssize(numbers));
  block_.topRows(last) = rows_.matrix(regressors_, numbers).transpose();
  block_.topRows(own_).colwise() -= anchor_;
  for (Index i = 0; i < block_.cols(); ++i) block_(last, i) = response_[numbers[i]];
}

/// Givens rotations turn the new row into zeros, and R into the triangle with that row.
void GrowingRegime::rotate_in(Index row) {
  const Index side = lower_.rows();
  double* added = block_.col(row).data();
  for (Index j = 0; j < side; ++j) {
    double* kept = lower_.col(j).data();
    const double length = std::sqrt(kept[j] * kept[j] + added[j] * added[j]);
    if (length == 0.0) continue;
    const double inverse = 1.0 / length;
    const double cosine = kept[j] * inverse;
    const double sine = added[j] * inverse;
    kept[j] = length;
    for (Index c = j + 1; c < side; ++c) {
      const double before = kept[c];
      kept[c] = cosine * before + sine * added[c];
      added[c] = cosine * added[c] - sine * before;
    }
  }
  ++size_;
}

double GrowingRegime::least_pivot(Index column) const {
  const double ties = regressors_[column].kind == Regressor::lag ? size_ * rounding_ : 0.0;
  return std::max(rank_tolerance * lower_.row(column).squaredNorm(), ties);
}

bool GrowingRegime::is_regular() {
  for (Index j = 0; !regular_ && j < own_; ++j) {
    if (!(lower_(j, j) * lower_(j, j) > least_pivot(j))) return false;
  }
  return regular_ = true;
}

GrowingRegime::Fit GrowingRegime::fit() {
  const Index rest = lower_.rows() - own_;
  if (is_regular()) {
    remainder_ = lower_.bottomRightCorner(rest, rest).transpose();
    return {lower_.bottomLeftCorner(1, own_).squaredNorm(), remainder_};
  }
  VectorXd floors(own_);
  for (Index j = 0; j < own_; ++j) floors[j] = least_pivot(j);
  remainder_ = lower_.transpose();
  return {project_out(remainder_, own_, floors).explained, remainder_.rightCols(rest)};
}

double GrowingRegime::explained_less(const VectorXd& offset) const {
  VectorXd solved = offset - anchor_ * offset[0];
  lower_.topLeftCorner(own_, own_).triangularView<Eigen::Lower>().solveInPlace(solved);
  return (lower_.row(lower_.rows() - 1).head(own_).transpose() - solved).squaredNorm();
}

Projection project_out(MatrixXd& columns, Index count, const VectorXd& floors) {
  Projection projection;
  for (Index j = 0; j < count; ++j) {
    const double squares = columns.col(j).squaredNorm();
    if (!(squares > floors[j])) {
      projection.regular = false;
      continue;
    }
    double slope = 0.0;
    for (Index later = j + 1; later < columns.cols(); ++later) {
      slope = columns.col(j).dot(columns.col(later)) / squares;
      columns.col(later) -= slope * columns.col(j);
    }
    projection.explained += slope * slope * squares;
  }
  return projection;
}

}  // namespace tarma::detail
