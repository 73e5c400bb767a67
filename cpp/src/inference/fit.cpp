// A fit, in the units of the data. estimate/fitted_model.cpp finds it.
#include "inference/fit.hpp"

#include <algorithm>
#include <cmath>

#include "data/checks.hpp"
#include "data/suspects.hpp"
#include "estimate/covariance.hpp"
#include "estimate/design_choice.hpp"
#include "estimate/fitted_model.hpp"
#include "estimate/invertible_step.hpp"
#include "estimate/threshold_scale.hpp"
#include "estimate/transition_covariance.hpp"
#include "model/fingerprint.hpp"
#include "model/transition.hpp"
#include "support/parallel.hpp"

namespace tarma {

using namespace detail;

namespace {

/// Each regime gets its own terms and the common ones.
void report_regimes(const FittedModel& fit, const Sample& sample, FitResult& result) {
  const Index count = std::ssize(fit.equation.counts);
  std::vector<Regime> regimes(count);
  result.covariate_effects.assign(count, std::vector<double>(sample.covariates.size()));
  for (Index j = 0; j < count; ++j) {
    regimes[j].sigma = sample.series.scale * std::sqrt(fit.estimates.variances[j]);
    result.sigmas.push_back(sample.series.scale * std::sqrt(fit.estimates.own_variances[j]));
    for (Index i = 0; const auto& [regressor, regime] : fit.equation.terms) {
      const double value = result.params[i++];
      const auto [kind, index] = regressor;
      if (regime >= 0 && regime != j) continue;
      if (kind == Regressor::constant) regimes[j].constant = value;
      if (kind == Regressor::lag) regimes[j].ar[index] = value;
      if (kind == Regressor::error) regimes[j].ma[index] = value;
      // The columns that a kink adds are no covariates of the user's.
      const bool is_covariate =
          kind == Regressor::covariate && index < std::ssize(sample.covariates);
      if (is_covariate) result.covariate_effects[j][index] = value;
    }
  }
  for (const auto& column : sample.covariates) result.covariate_names.push_back(column.term.name);

  result.model.lower = regimes.front();
  if (count == 1) return;
  const std::vector<double>& thresholds = fit.search.best.thresholds;
  result.model = {.lower = regimes.front(),
                  .upper = regimes.back(),
                  .threshold = thresholds.front(),
                  .delay = fit.search.best.delay,
                  .external = sample.external,
                  .middle = {regimes.begin() + 1, regimes.end() - 1},
                  .higher_thresholds = {thresholds.begin() + 1, thresholds.end()},
                  .threshold_weights = result.design.threshold_weights,
                  .transition = fit.equation.design.transition,
                  .width = fit.search.best.width};
}

/// They follow the other covariates, as their columns would.
void report_absorbed_constants(const Sample& sample, FitResult& result) {
  if (!sample.absorbs_constants) return;
  std::map<std::string_view, double> estimated;
  for (std::size_t i = 0; i < result.params.size(); ++i) {
    estimated[result.param_names[i]] = result.params[i];
  }
  for (Index g = 1; g < std::ssize(sample.replicates); ++g) {
    const std::string name = constant_name(sample.replicates[g], g);
    const auto found = estimated.find(name);
    for (std::vector<double>& effects : result.covariate_effects) {
      effects.push_back(found == estimated.end() ? 0.0 : found->second);
    }
    result.covariate_names.push_back(name);
  }
}

/// Other data that the fit is applied to may span other times, so it keeps the names of its own.
void name_times(DesignOptions& design) {
  if (!design.time_effects || !design.time_names.empty()) return;
  for (const Replicate& replicate : design.replicates) {
    while (std::ssize(design.time_names) < replicate.first_time + replicate.length) {
      design.time_names.push_back(message(design.time_names.size() + 1));
    }
  }
}

void report_rows(const FitPlan& plan, FittedModel& fit, FitResult& result) {
  const Rows& rows = fit.equation.rows;
  const double scale = rows.sample->series.scale;
  const auto m = static_cast<double>(rows.size());
  result.nobs = rows.size();
  result.n_lost = rows.lost;
  result.times.assign(rows.times.begin(), rows.times.end());
  result.residuals.assign(fit.estimates.residuals.begin(), fit.estimates.residuals.end());
  for (double& residual : result.residuals) residual *= scale;
  result.ssr = fit.estimates.residuals.squaredNorm() * scale * scale;
  for (Index j = 0; const Index count : fit.equation.counts) {
    result.sigma2 += static_cast<double>(count) / m * fit.estimates.variances[j++] * scale * scale;
  }
  if (const auto& filtered = fit.estimates.filtered) {
    result.residual_scales.assign(filtered->scales.begin(), filtered->scales.end());
  } else if (plan.loss.downweight == 0.0) {
    result.sigma2 = result.ssr / m;
  }
  const double misfit = log_variances(fit.equation, fit.estimates) + 2 * m * std::log(scale);
  const double parameters = parameter_count(plan, fit.equation.design) +
                            static_cast<double>(AbsorbedConstants(rows).count());
  result.aic = misfit + penalty(Criterion::aic, result.nobs) * parameters;
  result.bic = misfit + penalty(Criterion::bic, result.nobs) * parameters;
  result.regime = std::move(fit.equation.regimes);
  result.outliers = std::move(fit.equation.outliers);
  result.left_out = fit.equation.design.left_out;
  result.cov_type = plan.options.cov_type;
  result.regime_cap = plan.cap_of(rows.size(), fit.equation.design);
}

void report_search(FittedModel& fit, FitResult& result) {
  const Sample& sample = *fit.equation.rows.sample;
  result.converged = fit.search.converged && fit.estimates.converged;
  result.on_boundary = is_on_boundary(fit.equation.terms, fit.estimates.coefficients);
  result.width_bound = fit.search.width_bound;
  result.local_minimum = fit.search.is_local;
  if (!result.converged || result.on_boundary) result.suspect_ = blame_suspect(sample.x);
  for (SsrProfile& profile : fit.search.profiles) {
    for (double& ssr : profile.ssr) ssr *= sample.series.scale * sample.series.scale;
    (result.profile.ssr.empty() ? result.profile : result.higher_profiles.emplace_back()) =
        std::move(profile);
  }
}

/// The columns that the fitted model reads.
Observations data_of(std::span<const double> x, const FitOptions& options,
                     const FitResult& result) {
  Observations data{x};
  if (result.model.external) data.threshold_variable = options.threshold_variable;
  for (const Covariate& column : options.design.exog) data.exog.push_back(column.values);
  return data;
}

}  // namespace

FitResult detail::fit_without_fingerprint(std::span<const double> x, const FitOptions& options) {
  const FitPlan plan(options, std::ssize(x));
  const Sample sample = plan.sample_of(x);
  Monitor monitor(options.progress);
  FittedModel fitted = fit_model(plan, sample, std::nullopt, monitor);
  Coefficients coefficients = with_transition(fitted, plan, monitor);
  if (plan.scales_ratio() && !fitted.search.profiles.empty()) {
    const std::vector<double> scales = likelihood_ratio_scales(fitted, monitor);
    for (std::size_t j = 0; j < scales.size(); ++j)
      fitted.search.profiles[j].ratio_scale = scales[j];
  }

  FitResult result;
  result.params.assign(coefficients.values.begin(), coefficients.values.end());
  result.bse.assign(coefficients.errors.begin(), coefficients.errors.end());
  result.param_names = std::move(coefficients.names);
  const MatrixXd& covariance = coefficients.covariance;
  result.covariance.assign(covariance.data(), covariance.data() + covariance.size());
  result.design = plan.design_options;
  for (Covariate& column : result.design.exog) column.values = {};
  name_times(result.design);
  result.intercept = options.intercept;
  result.by_time = options.by_time && fitted.equation.counts.size() > 1;
  result.variance = options.variance;
  report_regimes(fitted, sample, result);
  report_absorbed_constants(sample, result);
  if (options.transition == Transition::kink) bend_at_kink(result, result.params);
  report_search(fitted, result);
  report_rows(plan, fitted, result);
  monitor.finish();
  return result;
}

FitResult fit(std::span<const double> x, const FitOptions& options) {
  FitResult result = fit_without_fingerprint(x, options);
  result.fingerprint_ =
      fingerprint_of(data_of(x, options, result), options.design.replicates, std::ssize(x));
  return result;
}

}  // namespace tarma
