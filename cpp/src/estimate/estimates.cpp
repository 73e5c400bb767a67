#include "estimate/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "data/checks.hpp"
#include "data/suspects.hpp"
#include "estimate/estimator.hpp"
#include "estimate/gap_likelihood.hpp"
#include "estimate/invertible_step.hpp"
#include "support/selection.hpp"

namespace tarma::detail {
namespace {

/// Rounds in which each regime's sigma comes from its median residual, which outliers cannot raise.
constexpr int starting_rounds = 5;

VectorXd median_variances(const Equation& equation, const VectorXd& e) {
  std::vector<std::vector<double>> sizes(equation.counts.size());
  for (Index i = 0; i < e.size(); ++i) sizes[equation.regimes[i]].push_back(std::abs(e[i]));
  VectorXd variances(sizes.size());
  for (Index j = 0; std::vector<double>& regime : sizes) {
    const double median = select_rank(regime, std::ssize(regime) / 2);
    variances[j++] = std::pow(1.4826 * median, 2) + PartitionJob::least_variance;
  }
  return variances;
}

VectorXd sums_by_regime(const Equation& equation, const VectorXd& values) {
  const Index count = std::ssize(equation.counts);
  if (count == 1) return VectorXd::Constant(1, values.sum());
  // The rows take turns among several sums, so that none waits for the one before.
  constexpr Index turns = 4;
  MatrixXd sums = MatrixXd::Zero(turns, count);
  for (Index i = 0; i < values.size(); ++i) sums(i & (turns - 1), equation.regimes[i]) += values[i];
  return sums.colwise().sum().transpose();
}

/// sigma^2 = sum(w e^2) / (sum(w) - m a (1 + a)^-1.5), over each regime or over all rows.
void update_variances(const Equation& equation, Loss loss, const std::vector<double>& w,
                      Estimates& fit) {
  const double a = loss.downweight;
  const Index count = std::ssize(equation.counts);
  VectorXd e_squared = fit.scaled_residuals();
  e_squared = e_squared.cwiseAbs2();
  VectorXd squares(count);
  VectorXd total(count);
  if (w.empty()) {
    squares = sums_by_regime(equation, e_squared);
    std::ranges::copy(equation.counts, total.data());
  } else {
    squares = sums_by_regime(equation, as_vector(w).cwiseProduct(e_squared));
    total = sums_by_regime(equation, as_vector(w));
  }
  // Under Gaussian errors, the weights alone shrink a variance by 1 + a.
  fit.own_variances = (1 + a) * squares.cwiseQuotient(total);
  const auto variance = [&](double sum_of_squares, double sum, Index rows) {
    const double divisor = sum - static_cast<double>(rows) * a * std::pow(1 + a, -1.5);
    // From a start that is far too small the divisor can be negative. This makes it grow.
    return sum_of_squares / std::max(divisor, 0.1 * sum);
  };
  fit.variances.setConstant(count, variance(squares.sum(), total.sum(), equation.rows.size()));
  for (Index j = 0; j < count; ++j) {  // in a smooth transition, a regime may lead in no row
    if (equation.counts[j] == 0) fit.own_variances[j] = fit.variances[j];
  }
  if (loss.variance == Variance::common) return;
  for (Index j = 0; j < count; ++j) {
    fit.own_variances[j] = fit.variances[j] = variance(squares[j], total[j], equation.counts[j]);
  }
}

void require_noise(const Equation& equation, Loss loss, const VectorXd& variances) {
  const Sample& sample = *equation.rows.sample;
  const auto is_noise = [&](double v) { return v > 0.0 && !sample.series.is_rounding(v, 1); };
  if (std::ranges::all_of(variances, is_noise)) return;
  if (loss.downweight > 0.0) {
    throw InvalidSeries(
        "with downweight, the model fits most rows of a regime exactly, to within rounding, and "
        "would call the others outliers. " +
        blame_suspect(sample.x) + "Use downweight=0 for a series with many equal values");
  }
  if (std::ranges::any_of(variances, is_noise)) {
    throw InvalidSeries(
        "one regime is fitted exactly, so its variance would be 0 and the likelihood has no "
        "maximum. " +
        blame_suspect(sample.x) + "Use variance=\"common\", or a larger trim");
  }
  throw InvalidSeries(
      "the series is exactly linear in its own past within each regime, to within rounding, so "
      "there is no noise to estimate. " +
      blame_suspect(sample.x) +
      "Check that it is the measured series, and not a time index or a formula");
}

/// One step of Levenberg and Marquardt, damped until it lowers the weighted squares.
VectorXd descend(const Equation& equation, const NormalEquations& system, const Estimates& fit,
                 Monitor& monitor) {
  const auto squares = [&](const VectorXd& coefficients) {
    return as_vector(fit.weights).dot(equation.residuals(coefficients, monitor).cwiseAbs2());
  };
  const double before = squares(fit.coefficients);
  const MatrixXd transposed = system.triangle.transpose();
  for (const double damping : {0.0, 1e-3, 1e-2, 0.1, 1.0, 10.0, 1e2, 1e3}) {
    MatrixXd normal = transposed.lazyProduct(system.triangle);
    normal.diagonal() *= 1.0 + damping;
    const VectorXd gradient = transposed.lazyProduct(system.projected);
    VectorXd trial = invertible_step(equation.terms, fit.coefficients, normal, gradient).trial;
    if (squares(trial) < before) return trial;
  }
  return fit.coefficients;
}

/// Takes the coefficients, residuals and triangle to the present weights.
void refit(const Equation& equation, const Split& split, Loss loss, Estimates& fit,
           Monitor& monitor) {
  const bool is_factorised = split.triangle.size() > 0 && fit.weights.empty();
  NormalEquations system = is_factorised
                               ? NormalEquations::from(split.triangle)
                               : normal_equations(equation, fit.coefficients, fit.weights, monitor);
  if (!system.is_identified()) {
    throw NumericalFailure(
        "the coefficients are not identified at the chosen threshold: some terms do the work of "
        "others. " +
        blame_suspect(equation.rows.sample->x) +
        (loss.downweight > 0.0
             ? "Use fewer terms, or downweight=0 for a series with many equal values"
             : "Use fewer terms"));
  }
  if (!equation.has_ma()) {
    fit.coefficients = system.solution();
  } else if (loss.downweight > 0.0) {  // otherwise the search has found the minimum
    fit.coefficients = descend(equation, system, fit, monitor);
  }
  fit.triangle = std::move(system.triangle);
  fit.residuals = equation.residuals(fit.coefficients, monitor);
}

double only_threshold(const Split& split) {
  return split.thresholds.empty() ? 0.0 : split.thresholds.front();
}

Estimates filtered_estimates(const Equation& equation, const Split& split, Loss loss,
                             Monitor& monitor) {
  constexpr GapLikelihood::Effort full_effort{
      .tolerance = 1e-8, .iterations = 500, .regime_rounds = 8};
  const GapLikelihood likelihood(equation.rows, equation.design, split.delay, loss,
                                 equation.outliers, monitor);
  const double threshold = only_threshold(split);
  Estimates fit = likelihood.estimates(
      threshold, likelihood.minimise(threshold, as_vector(split.params), full_effort));
  const VectorXd variances = fit.variances;
  require_noise(equation, loss, variances);

  std::vector<double> w;
  for (Index i = 0; const double e : fit.scaled_residuals()) {
    w.push_back(std::exp(-loss.downweight * e * e / (2 * variances[equation.regimes[i++]])));
  }
  update_variances(equation, loss, w, fit);  // for each regime's own
  fit.variances = variances;
  if (loss.variance == Variance::regime) fit.own_variances = variances;
  return fit;
}

/// Whether another variable, or time, sets regimes that fit exactly where one equation does not.
/// Such a step can be dated. A series that follows from its own past alone is a formula.
bool is_clean_step(const Equation& equation, const VectorXd& residuals, Monitor& monitor) {
  const Rows& rows = equation.rows;
  if (!rows.sample->external || equation.counts.size() < 2 || equation.has_ma() ||
      !rows.sample->series.is_rounding(residuals.squaredNorm(), rows.size())) {
    return false;
  }
  const Regression linear{rows, {{equation.design.linear()}}};
  const LeastSquares one_equation = linear.factorise(monitor);
  const double ssr = one_equation.ssr(one_equation.independent_regressors());
  return !rows.sample->series.is_rounding(ssr, rows.size());
}

/// The variances stay just above 0, so that the likelihood is finite.
Estimates without_noise(Estimates fit, Index regimes) {
  fit.residuals.setZero();
  fit.variances.setConstant(regimes, PartitionJob::least_variance);
  fit.own_variances.setZero(regimes);
  fit.weights.clear();
  return fit;
}

}  // namespace

Estimates final_estimates(const Equation& equation, const Split& split, Loss loss,
                          Monitor& monitor) {
  if (equation.rows.sample->is_filtered) return filtered_estimates(equation, split, loss, monitor);
  const double a = loss.downweight;
  const Index m = equation.rows.size();
  Estimates fit;
  fit.coefficients = as_vector(split.params);
  std::vector<double> w(a > 0.0 ? m : 0, 1.0);
  for (Index i = 0; i < std::ssize(w); ++i) {
    if (std::ranges::binary_search(equation.outliers, equation.rows.times[i])) w[i] = 0.0;
  }
  fit.weights = w;

  double change = INFINITY;
  for (int round = 0; round < 500 && change > 1e-10; ++round) {
    refit(equation, split, loss, fit, monitor);
    if (round == 0 && is_clean_step(equation, fit.residuals, monitor)) {
      return without_noise(std::move(fit), std::ssize(equation.counts));
    }
    const bool is_starting = a > 0.0 && round < starting_rounds;
    if (is_starting) fit.variances = median_variances(equation, fit.residuals);
    const VectorXd before = fit.variances;
    change = is_starting || round == 0 ? INFINITY : 0.0;
    for (Index i = 0; i < std::ssize(w); ++i) {
      const double e = fit.residuals[i];
      const double weight = std::exp(-a * e * e / (2 * before[equation.regimes[i]]));
      change = std::max(change, std::abs(weight - std::exchange(w[i], weight)));
    }
    if (!is_starting) {
      update_variances(equation, loss, w, fit);
      require_noise(equation, loss, fit.variances);
    }
    if (a == 0.0 && loss.variance == Variance::common) return fit;
    for (Index j = 0; j < before.size(); ++j) {
      change = std::max(change, std::abs(fit.variances[j] / before[j] - 1.0));
    }
    VectorXd precisions = fit.variances;
    for (double& v : precisions) v = is_starting ? 1.0 : std::pow(v, -1 - a / 2);
    fit.weights.resize(m);
    for (Index i = 0; i < m; ++i) {
      fit.weights[i] = precisions[equation.regimes[i]] * (w.empty() ? 1.0 : w[i]);
    }
  }
  fit.converged = change < 1e-6;
  return fit;
}

VectorXd scaled_residuals_on(const Equation& equation, const Split& split, Loss loss,
                             const Estimates& estimates, Monitor& monitor) {
  if (!estimates.filtered) return equation.residuals(estimates.coefficients, monitor);
  return GapLikelihood(equation.rows, equation.design, split.delay, loss, equation.outliers,
                       monitor)
      .scaled_errors(only_threshold(split), estimates);
}

double log_variances(const Equation& equation, const Estimates& estimates) {
  double sum = 0.0;
  for (Index j = 0; j < estimates.variances.size(); ++j) {
    sum += static_cast<double>(equation.counts[j]) * std::log(estimates.variances[j]);
  }
  if (estimates.filtered) sum += 2 * estimates.filtered->scales.array().log().sum();
  return sum;
}

}  // namespace tarma::detail
