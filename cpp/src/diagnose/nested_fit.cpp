#include "diagnose/nested_fit.hpp"

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>

#include "diagnose/tails.hpp"
#include "estimate/arma.hpp"
#include "support/selection.hpp"

namespace tarma::detail::diagnose {
namespace {

/// A column counts as spanned by others if they leave less than this share of its sum of squares.
constexpr double spanned_share = 1e-12;
/// The least share of the SSR that more columns are taken to leave, so that its logarithm is
/// finite.
constexpr double least_share_left = 1e-12;

}  // namespace

NestedFit::NestedFit(Times row_times, VectorXd response, const MatrixXd& columns, Monitor& watcher,
                     AbsorbedConstants constants)
    : times(std::move(row_times)),
      y(std::move(response)),
      z(y.size(), 0),
      absorbed(std::move(constants)),
      basis(y.size(), 0),
      residuals(absorbed.demeaned(y)),
      rank(absorbed.count()),
      monitor(&watcher) {
  add(columns);
}

void NestedFit::add(const MatrixXd& columns) {
  checkpoint(*monitor);
  MatrixXd fresh = absorbed.demeaned(columns);
  for (Index j = 0; j < fresh.cols(); ++j) {
    for (int pass = 0; pass < 2; ++pass) {  // the second removes what rounding left
      const VectorXd explained = basis.transpose() * fresh.col(j);
      fresh.col(j).noalias() -= basis * explained;
    }
    const double left = fresh.col(j).squaredNorm();
    if (left <= spanned_share * columns.col(j).squaredNorm()) fresh.col(j).setZero();
  }
  fresh = orthonormal(std::move(fresh), *monitor);
  for (Index j = 0; j < fresh.cols(); ++j) {
    residuals -= fresh.col(j).dot(residuals) * fresh.col(j);
    if (fresh.col(j).squaredNorm() > 0.0) ++rank;
  }
  z = side_by_side(z, columns);
  basis = side_by_side(basis, fresh);
  constexpr double least_variance = 1e-24;
  ssr = std::max(residuals.squaredNorm(), least_variance * static_cast<double>(size()));
}

double NestedFit::sigma() const {
  return std::sqrt(ssr / static_cast<double>(std::max<Index>(df(), 1)));
}

NestedFit NestedFit::plus(const MatrixXd& columns) const {
  NestedFit wider = *this;
  if (columns.cols() > 0) wider.add(columns);
  return wider;
}

NestedFit NestedFit::only(const std::vector<Index>& rows) const {
  if (std::ssize(rows) == size()) return *this;
  Times kept_times;
  VectorXd kept_y(rows.size());
  MatrixXd kept_z(rows.size(), z.cols());
  for (Index i = 0; i < std::ssize(rows); ++i) {
    kept_times.push_back(times[rows[i]]);
    kept_y[i] = y[rows[i]];
    kept_z.row(i) = z.row(rows[i]);
  }
  const std::vector<std::uint32_t> numbers(rows.begin(), rows.end());
  return {std::move(kept_times), std::move(kept_y), kept_z, *monitor, absorbed.only(numbers)};
}

VectorXd NestedFit::coefficients() const {
  MatrixXd triangle = basis.transpose() * z;
  for (Index j = 0; j < triangle.cols(); ++j) {
    if (triangle(j, j) == 0.0) triangle(j, j) = 1.0;  // a spanned column gets the coefficient 0
  }
  const VectorXd explained = basis.transpose() * y;
  return triangle.triangularView<Eigen::Upper>().solve(explained);
}

VectorXd NestedFit::studentised() const {
  VectorXd leverage = basis.rowwise().squaredNorm();
  for (Index i = 0; const std::int32_t replicate : absorbed.replicate_of_row) {
    leverage[i++] += absorbed.weights[replicate];
  }
  return residuals.array() / ((1.0 - leverage.array()).max(1e-6).sqrt() * sigma());
}

VectorXd NestedFit::gains(const MatrixXd& columns) const {
  checkpoint(*monitor);
  // With a row for each replicate too, whose constant is one more orthonormal column.
  const MatrixXd sums_by_replicate = absorbed.sums(columns);
  MatrixXd explained(basis.cols() + absorbed.replicates(), columns.cols());
  explained.topRows(basis.cols()) = basis.transpose() * columns;
  for (Index g = 0; g < absorbed.replicates(); ++g) {
    explained.row(basis.cols() + g) = std::sqrt(absorbed.weights[g]) * sums_by_replicate.row(g);
  }
  MatrixXd gram(columns.cols(), columns.cols());
  for (Index j = 0; j < columns.cols(); ++j) {
    const Index rest = columns.cols() - j;
    gram.col(j).tail(rest).noalias() = columns.rightCols(rest).transpose() * columns.col(j);
    // The ridge makes a column that the others already span count for nothing.
    gram(j, j) = (1.0 + 1e-8) * gram(j, j) + 1e-100;
    gram.col(j).tail(rest).noalias() -= explained.rightCols(rest).transpose() * explained.col(j);
    gram.col(j).head(j).setZero();
  }
  const VectorXd scores = columns.transpose() * residuals;
  const VectorXd parts = Eigen::LLT<MatrixXd>(gram).matrixL().solve(scores);
  VectorXd sums = parts.cwiseAbs2();
  for (Index j = 1; j < sums.size(); ++j) sums[j] += sums[j - 1];
  return sums;
}

double NestedFit::gain(const MatrixXd& columns) const { return gains(columns)[columns.cols() - 1]; }

double NestedFit::statistic(double gain, Index count) const {
  if (df() - count < 3) return 0.0;
  const double corrected_rows = static_cast<double>(df()) - static_cast<double>(count) / 2 - 1;
  return -corrected_rows * std::log(std::max(1.0 - gain / ssr, least_share_left));
}

double NestedFit::log_pvalue(double gain, Index count) const {
  return log_chi_square_tail(statistic(gain, count), count);
}

double NestedFit::bic(double gain, Index count) const {
  const auto rows = static_cast<double>(size());
  const double left = std::max(ssr - gain, least_share_left * ssr);
  return rows * std::log(left) + static_cast<double>(rank + count) * std::log(rows);
}

MatrixXd side_by_side(const MatrixXd& left, const MatrixXd& right) {
  MatrixXd both(left.rows(), left.cols() + right.cols());
  both.leftCols(left.cols()) = left;
  both.rightCols(right.cols()) = right;
  return both;
}

double correlation(const VectorXd& a, const VectorXd& b) {
  const VectorXd centred_a = a.array() - a.mean();
  const VectorXd centred_b = b.array() - b.mean();
  return centred_a.dot(centred_b) / (centred_a.norm() * centred_b.norm() + 1e-100);
}

double median_of(VectorXd values) {
  return select_rank({values.data(), values.data() + values.size()}, values.size() / 2);
}

}  // namespace tarma::detail::diagnose
