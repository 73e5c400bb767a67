#include "model/coefficient_draws.hpp"

#include <Eigen/Cholesky>
#include <tarma/errors.hpp>

#include "data/covariates.hpp"

namespace tarma::detail {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

/// The coefficients of one regime that switch, or those that do not, in the order of params.
std::vector<double*> coefficients_of(FitResult& fit, std::size_t number, bool switching) {
  Model& model = fit.model;
  Regime& regime = number == 0 || !model.upper     ? model.lower
                   : number <= model.middle.size() ? model.middle[number - 1]
                                                   : *model.upper;
  // A linear model lists all its terms as the one regime's.
  const auto is_wanted = [&](bool switches) { return (switches || !model.upper) == switching; };
  const Switching& switches = fit.design.switching;
  std::vector<double*> found;
  if (fit.intercept && is_wanted(switches.constant)) found.push_back(&regime.constant);
  for (auto& [lag, coefficient] : regime.ar) {
    if (is_wanted(switches.ar)) found.push_back(&coefficient);
  }
  for (auto& [lag, coefficient] : regime.ma) {
    if (is_wanted(switches.ma)) found.push_back(&coefficient);
  }
  // The constants of the replicates come last, and never switch.
  const std::vector<CovariateTerm> terms = covariate_terms(fit.design, fit.intercept);
  for (std::size_t j = 0; j < fit.covariate_names.size(); ++j) {
    if (is_wanted(j < terms.size() && terms[j].switches)) {
      found.push_back(&fit.covariate_effects[number][j]);
    }
  }
  return found;
}

}  // namespace

CoefficientDraws::CoefficientDraws(const FitResult& fit) : estimates_(fit.params) {
  const Index size = std::ssize(estimates_);
  if (std::ssize(fit.covariance) != size * size || (size == 0 && !fit.model.lower.ar.empty()) ||
      !std::ranges::all_of(fit.covariance, [](double value) { return std::isfinite(value); })) {
    throw InvalidOption(
        "the fit has no covariance of its coefficients, so there is no band for their estimates. "
        "Fit the model again, or ask for the band of the histories");
  }
  if (size == 0) return;
  // With pivots, which a covariance that is singular to rounding needs: C = P' L D L' P.
  const Eigen::LDLT<MatrixXd> factors(
      Eigen::Map<const MatrixXd>(fit.covariance.data(), size, size));
  const MatrixXd lower = factors.matrixL();
  const MatrixXd root = factors.transpositionsP().transpose() *
                        (lower * factors.vectorD().cwiseMax(0.0).cwiseSqrt().asDiagonal());
  root_.assign(root.data(), root.data() + root.size());
}

void CoefficientDraws::draw(Noise noise, FitResult& copy) const {
  std::vector<double> params = estimates_;
  for (std::size_t column = 0; column < params.size(); ++column) {
    const double normal = noise.normal();
    for (std::size_t i = 0; i < params.size(); ++i) {
      params[i] += root_[column * params.size() + i] * normal;
    }
  }
  const std::size_t regimes = copy.model.middle.size() + (copy.model.upper ? 2 : 1);
  std::size_t next = 0;
  for (std::size_t regime = 0; regime < regimes; ++regime) {
    for (double* place : coefficients_of(copy, regime, true)) *place = params.at(next++);
  }
  for (std::size_t regime = 0; regime < regimes; ++regime) {
    std::size_t common = next;
    for (double* place : coefficients_of(copy, regime, false)) *place = params.at(common++);
  }
}

}  // namespace tarma::detail
