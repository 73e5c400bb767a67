#include "estimate/covariance.hpp"

#include <Eigen/Cholesky>
#include <cmath>

#include "data/checks.hpp"
#include "estimate/absorbed_covariance.hpp"
#include "estimate/score_variance.hpp"

namespace tarma::detail {
namespace {

/// The estimates solve sum(psi J) = 0 with psi = W e, so their covariance is A^-1 B A^-1, where
/// A = sum(psi' J J') and B = sum(psi^2 J J'). For least squares that is White's. Here J is
/// multiplied by R^-1 first, which makes J'WJ the identity and keeps the digits.
MatrixXd whitened_sandwich(const Equation& equation, const Estimates& fit, double downweight,
                           Covariance type, const MatrixXd& inverse_triangle, Monitor& monitor) {
  const Index k = equation.size();
  MatrixXd bread = MatrixXd::Identity(k, k);
  ScoreVariance score_variance(equation.rows, k, type);
  equation.walk(fit.coefficients, monitor, [&](Index first, const MatrixXd& j, const VectorXd& e) {
    const MatrixXd whitened = j.lazyProduct(inverse_triangle);
    MatrixXd scores = whitened;
    MatrixXd bends = whitened;
    for (Index i = 0; i < j.rows(); ++i) {
      const double weight = fit.weights.empty() ? 1.0 : fit.weights[first + i];
      scores.row(i) *= weight * e[i];
      bends.row(i) *= weight * e[i] * e[i] / fit.variances[equation.regimes[first + i]];
    }
    score_variance.add(first, scores);
    if (downweight > 0.0) bread -= downweight * bends.transpose().lazyProduct(whitened);
  });
  const Eigen::LLT<MatrixXd> factor(bread);
  if (factor.info() != Eigen::Success) {
    throw NumericalFailure(
        "with these weights the coefficients are not identified: too few rows of a regime fit "
        "well. Use a smaller downweight, or fewer terms");
  }
  MatrixXd inverse(k, k);
  for (Index j = 0; j < k; ++j) inverse.col(j) = factor.solve(VectorXd(VectorXd::Unit(k, j)));
  return MatrixXd(inverse.lazyProduct(score_variance.total(monitor))).lazyProduct(inverse);
}

/// Standardised coefficients b become units * (shift b) + offsets.
struct ChangeOfUnits {
  explicit ChangeOfUnits(const Equation& equation)
      : units(VectorXd::Ones(equation.size())),
        offsets(VectorXd::Zero(equation.size())),
        shift(MatrixXd::Identity(equation.size(), equation.size())) {
    const Sample& sample = *equation.rows.sample;
    const Standardised& series = sample.series;
    VectorXd centres = VectorXd::Zero(equation.size());  // of each regressor, over its scale
    for (Index i = 0; i < equation.size(); ++i) {
      const auto [kind, index] = equation.terms[i].regressor;
      if (kind == Regressor::lag) centres[i] = series.centre / series.scale;
      if (kind != Regressor::covariate) continue;
      centres[i] = sample.covariates[index].centre / sample.covariates[index].scale;
      units[i] = series.scale / sample.covariates[index].scale;
    }
    for (Index i = 0; i < equation.size(); ++i) {
      if (equation.terms[i].regressor.kind != Regressor::constant) continue;
      units[i] = series.scale;
      offsets[i] = series.centre;
      for (Index j = 0; j < equation.size(); ++j) {
        const int regime = equation.terms[j].regime;
        if (regime < 0 || regime == equation.terms[i].regime) shift(i, j) -= centres[j];
      }
    }
  }

  VectorXd units;
  VectorXd offsets;
  MatrixXd shift;
};

}  // namespace

Coefficients in_data_units(const Equation& equation, const Estimates& estimates, Loss loss,
                           Covariance type, Monitor& monitor) {
  const Index k = equation.size();
  const bool shared_shocks = equation.rows.sample->shared_shocks;
  const bool is_sandwich = type != Covariance::classic || loss.downweight > 0.0 || shared_shocks;
  MatrixXd inverse_triangle = MatrixXd::Identity(k, k);
  MatrixXd middle = MatrixXd::Identity(k, k);
  if (const auto& filtered = estimates.filtered) {
    if (type == Covariance::hac || type == Covariance::cluster || shared_shocks) {
      throw InvalidOption(
          "MA terms that are filtered through gaps have only classic and hc0 standard errors. Use "
          "one of those without shared_shocks, or AR lags in place of the MA terms");
    }
    middle = is_sandwich ? filtered->sandwich : filtered->classic;
  } else {
    NormalEquations system{estimates.triangle, {}};
    for (Index j = 0; j < k; ++j) {
      system.projected = inverse_triangle.col(j);
      inverse_triangle.col(j) = system.solution();
    }
    // The classic covariance is (J'WJ)^-1 = R^-1 R^-T, where W holds each row's 1 / sigma^2.
    if (estimates.weights.empty()) middle *= estimates.variances[0];
    if (is_sandwich) {
      middle =
          whitened_sandwich(equation, estimates, loss.downweight, type, inverse_triangle, monitor);
    }
  }

  const auto [units, offsets, shift] = ChangeOfUnits(equation);
  const MatrixXd outer = shift.lazyProduct(inverse_triangle);
  const MatrixXd covariance = MatrixXd(outer.lazyProduct(middle)).lazyProduct(outer.transpose());
  Coefficients found{units.cwiseProduct(shift.lazyProduct(estimates.coefficients)) + offsets,
                     units.cwiseProduct(covariance.diagonal().cwiseAbs().cwiseSqrt()),
                     units.asDiagonal() * covariance * units.asDiagonal()};
  for (const auto& [regressor, regime] : equation.terms) {
    found.names.push_back(regime_prefix(regime, std::ssize(equation.counts)) +
                          name_of(regressor, *equation.rows.sample));
  }
  found.covariance = MatrixXd(found.covariance.selfadjointView<Eigen::Upper>());
  if (equation.rows.sample->absorbs_constants) {
    add_absorbed_constants(equation, estimates,
                           {inverse_triangle, middle, units.asDiagonal() * outer},
                           is_sandwich ? std::optional(type) : std::nullopt, found, monitor);
  }
  if (!found.values.allFinite() || !found.errors.allFinite()) {
    throw InvalidSeries(
        "the series and a column of exog differ so much in size that its coefficient cannot be "
        "represented. Rescale that column");
  }
  return found;
}

}  // namespace tarma::detail
