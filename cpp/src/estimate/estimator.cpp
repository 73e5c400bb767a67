#include "estimate/estimator.hpp"

#include <cmath>

#include "data/checks.hpp"
#include "data/suspects.hpp"

namespace tarma::detail {
namespace {

Regressors all_regressors(const Regression& regression) {
  Regressors all;
  for (const TermBlock& block : regression.blocks) {
    all.insert(all.end(), block.regressors.begin(), block.regressors.end());
  }
  return all;
}

/// The regressors among the first `count` on which a column of the triangle depends.
Regressors explaining(const Regressors& regressors, const MatrixXd& triangle, Index count,
                      Index column) {
  const VectorXd combination = triangle.topLeftCorner(count, count)
                                   .triangularView<Eigen::Upper>()
                                   .solve(triangle.col(column).head(count));
  Regressors needed;
  for (Index j = 0; j < count; ++j) {
    if (std::abs(combination[j]) * triangle.col(j).norm() > 1e-6 * triangle.col(column).norm()) {
      needed.push_back(regressors[j]);
    }
  }
  return needed;
}

std::string quoted_names(const Regressors& regressors, const Sample& sample) {
  constexpr std::size_t most_named = 12;
  std::string names;
  for (const Regressor& regressor :
       std::span(regressors).first(std::min(regressors.size(), most_named))) {
    names += message(names.empty() ? "'" : ", '", name_of(regressor, sample), "'");
  }
  if (regressors.size() <= most_named) return names;
  return message(names, " and ", regressors.size() - most_named, " more, up to '",
                 name_of(regressors.back(), sample), "'");
}

void require_information(const Regression& regression, const LeastSquares& fit) {
  const Sample& sample = *regression.rows.sample;
  const int independent = fit.independent_regressors();
  const bool is_exact = sample.series.is_rounding(fit.ssr(independent), regression.rows.size());
  if (!is_exact && independent == regression.columns()) return;

  const Regressors all = all_regressors(regression);
  const Regressors causes =
      explaining(all, fit.triangle(), independent, is_exact ? std::ssize(all) : independent);
  const bool by_covariates = count_of(causes, Regressor::covariate) > 0;
  if (is_exact && by_covariates) {
    throw InvalidSeries(message(
        "the series is an exact linear function of ", quoted_names(causes, sample),
        ", so there is no noise left. ", blame_suspect(sample.x),
        "Check that it is the measured series, and that no covariate is the series itself"));
  }
  if (is_exact) {
    throw InvalidSeries(
        "the series is constant or exactly linear in its own past, to within rounding, so there is "
        "no noise to test. " +
        blame_suspect(sample.x) +
        "Check that it is the measured series, and not a time index or a formula");
  }
  const Regressor dependent = all[independent];
  if (sample.absorbs_constants && std::ssize(causes) == count_of(causes, Regressor::constant)) {
    throw InvalidSeries(message("the regressors are collinear: '", name_of(dependent, sample),
                                "' does not vary within any replicate, so their own constants ",
                                "explain it. Leave it out, or use own_intercepts=False"));
  }
  const auto is_own_constant = [&](Regressor term) {
    return term.kind == Regressor::covariate &&
           sample.covariates[term.index].term.kind == CovariateTerm::Kind::replicate;
  };
  if (is_own_constant(dependent)) {
    Regressors others = causes;
    std::erase_if(others, is_own_constant);
    throw InvalidSeries(
        message("the regressors are collinear: the replicates' own constants repeat ",
                quoted_names(others, sample), ". Leave out any term that does not ",
                "vary within the replicates, or use own_intercepts=False"));
  }
  if (dependent.kind != Regressor::covariate && !by_covariates) {
    throw InvalidSeries(message("lag ", dependent.index, " of the series is constant or an exact ",
                                "linear function of the earlier lags. ", blame_suspect(sample.x),
                                "Use a lower order"));
  }
  throw InvalidSeries(
      message("the regressors are collinear: over the ", regression.rows.size(), " rows used, '",
              name_of(dependent, sample), "' is ",
              causes.empty() ? "constant" : "a linear function of " + quoted_names(causes, sample),
              ". Leave one of these terms out"));
}

}  // namespace

Index Regression::columns() const {
  Index count = 0;
  for (const TermBlock& block : blocks) count += std::ssize(block.regressors);
  return count;
}

namespace {

/// Of each of these rows in a regime: 0 or 1, unless the transition is smooth.
VectorXd shares_in(int regime, const Regression& regression, RowNumbers numbers) {
  VectorXd shares(std::ssize(numbers));
  if (regression.shares != nullptr) {
    for (Index i = 0; i < shares.size(); ++i) shares[i] = (*regression.shares)(numbers[i], regime);
    return shares;
  }
  constexpr double as_share[] = {0.0, 1.0};  // a branch here could not be predicted
  for (Index i = 0; i < shares.size(); ++i) {
    shares[i] = as_share[static_cast<int>(regression.regimes[numbers[i]] == regime)];
  }
  return shares;
}

MatrixXd regressors_of(const Regression& regression, RowNumbers numbers) {
  MatrixXd j = regression.rows.matrix(all_regressors(regression), numbers);
  Index first = 0;
  for (const TermBlock& block : regression.blocks) {
    const Index end = first + std::ssize(block.regressors);
    if (block.regime >= 0) {
      const VectorXd shares = shares_in(block.regime, regression, numbers);
      for (Index c = first; c < end; ++c) j.col(c).array() *= shares.array();
    }
    first = end;
  }
  return j;
}

}  // namespace

const Regression::Means& Regression::means() const {
  if (known_means) return *known_means;
  AbsorbedConstants absorbed(rows);
  const Index k = columns();
  // Sums of differences from a replicate's first row, so that a constant's mean is exact.
  MatrixXd values = MatrixXd::Zero(absorbed.replicates(), k + 1);
  MatrixXd origins = values;
  for (Index first = 0; !absorbed.empty() && first < rows.size(); first += rows_at_once) {
    const auto numbers = rows.numbers(first, rows_at_once);
    MatrixXd block(std::ssize(numbers), k + 1);
    block.leftCols(k) = regressors_of(*this, numbers);
    block.col(k) = rows.response(numbers);
    for (Index c = 0; c <= k; ++c) {
      for (const std::uint32_t row : numbers) {
        const Index replicate = absorbed.replicate_of_row[row];
        const bool is_first = row == 0 || absorbed.replicate_of_row[row - 1] != replicate;
        if (is_first) origins(replicate, c) = block(row - first, c);
        values(replicate, c) += block(row - first, c) - origins(replicate, c);
      }
    }
  }
  for (Index g = 0; g < values.rows(); ++g) {
    const double weight = absorbed.weights[g];
    values.row(g) = weight * values.row(g) + (weight > 0.0 ? 1.0 : 0.0) * origins.row(g);
  }
  return known_means.emplace(Means{std::move(absorbed), std::move(values)});
}

MatrixXd Regression::jacobian(RowNumbers numbers) const {
  MatrixXd j = regressors_of(*this, numbers);
  if (!rows.sample->absorbs_constants) return j;
  const auto& [absorbed, values] = means();
  for (Index c = 0; c < j.cols(); ++c) {
    for (Index i = 0; i < j.rows(); ++i)
      j(i, c) -= values(absorbed.replicate_of_row[numbers[i]], c);
  }
  return j;
}

VectorXd Regression::response(RowNumbers numbers) const {
  VectorXd y = rows.response(numbers);
  if (!rows.sample->absorbs_constants) return y;
  const auto& [absorbed, values] = means();
  const Index last = values.cols() - 1;
  for (Index i = 0; i < y.size(); ++i) y[i] -= values(absorbed.replicate_of_row[numbers[i]], last);
  return y;
}

VectorXd Regression::constants(const VectorXd& coefficients) const {
  const MatrixXd& values = means().values;
  const Index k = coefficients.size();
  return values.col(k) - values.leftCols(k) * coefficients;
}

LeastSquares Regression::factorise(Monitor& monitor) const {
  const auto k = static_cast<int>(columns());
  LeastSquares fit(rows.size(), k, monitor);
  const auto is_common = [](const TermBlock& block) { return block.regime < 0; };
  const bool is_plain = !rows.sample->absorbs_constants && std::ranges::all_of(blocks, is_common);
  Regressors with_response = all_regressors(*this);
  with_response.push_back(rows.response_column());
  for (Index first = 0; first < rows.size(); first += rows_at_once) {
    const auto numbers = rows.numbers(first, rows_at_once);
    if (is_plain) {
      fit.add(rows.matrix(with_response, numbers));
      continue;
    }
    MatrixXd block = jacobian(numbers);
    block.conservativeResize(Eigen::NoChange, k + 1);
    block.col(k) = response(numbers);
    fit.add(block);
  }
  return fit;
}

VectorXd Regression::residuals(const VectorXd& coefficients, Monitor& monitor) const {
  VectorXd e(rows.size());
  for (Index first = 0; first < rows.size(); first += rows_at_once) {
    if (first > 0) checkpoint(monitor);
    const auto numbers = rows.numbers(first, rows_at_once);
    const MatrixXd j = jacobian(numbers);
    auto part = e.segment(first, j.rows());
    part = response(numbers);
    // A column at a time, since seeded resamples depend on the order of these roundings.
    for (Index c = 0; c < j.cols(); ++c) part -= coefficients[c] * j.col(c);
  }
  return e;
}

LeastSquares checked_factors(const Regression& regression, Monitor& monitor) {
  LeastSquares fit = regression.factorise(monitor);
  require_information(regression, fit);
  return fit;
}

Estimate estimate(const Regression& regression, Monitor& monitor) {
  const LeastSquares fit = checked_factors(regression, monitor);
  const Index k = regression.columns();
  const VectorXd coefficients = fit.solution();
  return {coefficients, regression.residuals(coefficients, monitor), fit.ssr(static_cast<int>(k)),
          fit.triangle().topLeftCorner(k, k), regression.constants(coefficients)};
}

}  // namespace tarma::detail
