#include "estimate/growing_regime.hpp"

#include <cmath>
#include <limits>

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
  pivots_.setZero(std::ssize(regressors_) + 1);
  lower_.setIdentity(pivots_.size(), pivots_.size());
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

/// Gentleman's (1973) rotations, which need no square roots, turn the new row into zeros.
void GrowingRegime::rotate_in(Index row) {
  const Index last = lower_.rows() - 1;
  double* added = block_.col(row).data();
  double weight = 1.0;
  for (Index j = 0; j < last; ++j) {
    const double value = added[j];
    const double grown = pivots_[j] + weight * value * value;
    if (grown < std::numeric_limits<double>::min()) continue;
    const double inverse = 1.0 / grown;
    const double old_share = pivots_[j] * inverse;
    const double gain = weight * value * inverse;
    pivots_[j] = grown;
    weight *= old_share;
    double* kept = lower_.col(j).data();
    for (Index c = j + 1; c <= last; ++c) {
      const double before = kept[c];
      kept[c] = old_share * before + gain * added[c];
      added[c] -= value * before;
    }
  }
  pivots_[last] += weight * added[last] * added[last];
  ++size_;
}

double GrowingRegime::squares_along(Index column, Index count) const {
  double squares = 0.0;
  for (Index j = 0; j < count; ++j) squares += pivots_[j] * lower_(column, j) * lower_(column, j);
  return squares;
}

void GrowingRegime::take_triangle(Index first) {
  const Index side = lower_.rows() - first;
  remainder_.resize(side, side);
  for (Index i = 0; i < side; ++i) {
    const double scale = std::sqrt(pivots_[first + i]);
    for (Index j = 0; j < side; ++j) remainder_(i, j) = scale * lower_(first + j, first + i);
  }
}

double GrowingRegime::least_pivot(Index column) const {
  const double ties = regressors_[column].kind == Regressor::lag ? size_ * rounding_ : 0.0;
  return std::max(rank_tolerance * squares_along(column, column + 1), ties);
}

bool GrowingRegime::is_regular() {
  for (Index j = 0; !regular_ && j < own_; ++j) {
    if (!(pivots_[j] > least_pivot(j))) return false;
  }
  return regular_ = true;
}

GrowingRegime::Fit GrowingRegime::fit() {
  const Index rest = lower_.rows() - own_;
  if (is_regular()) {
    take_triangle(own_);
    return {squares_along(lower_.rows() - 1, own_), remainder_};
  }
  VectorXd floors(own_);
  for (Index j = 0; j < own_; ++j) floors[j] = least_pivot(j);
  take_triangle(0);
  return {project_out(remainder_, own_, floors).explained, remainder_.rightCols(rest)};
}

double GrowingRegime::ssr() {
  if (!is_regular()) return fit().remainder.squaredNorm();
  // Rounded as fit() rounds it, because the last digit chooses between splits that fit alike.
  const double norm = std::sqrt(pivots_[own_]);
  return norm * norm;
}

double GrowingRegime::explained_less(const VectorXd& offset) const {
  VectorXd solved = offset - anchor_ * offset[0];
  lower_.topLeftCorner(own_, own_).triangularView<Eigen::Lower>().solveInPlace(solved);
  double explained = 0.0;
  for (Index j = 0; j < own_; ++j) {
    const double score = pivots_[j] * lower_(lower_.rows() - 1, j) - solved[j];
    explained += score * score / pivots_[j];
  }
  return explained;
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
