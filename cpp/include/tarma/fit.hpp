/// Least-squares fits of two-regime TAR and TARMA models.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tarma/design.hpp>
#include <tarma/model.hpp>
#include <tarma/options.hpp>
#include <utility>
#include <vector>

namespace tarma {

/// The terms of one regime. Lags count from 1 and need not be consecutive.
struct RegimeTerms {
  std::vector<int> ar{1};
  std::vector<int> ma{};
  /// Chooses an AR order from 1 upwards, in place of `ar`. Needs a model without MA terms. If both
  /// regimes have a criterion, it must be the same.
  std::optional<Criterion> ar_criterion{};
};

enum class Covariance {
  classic,  ///< (J'J)^-1 SSR / nobs, with J the Jacobian of the residuals.
  hc0,      ///< White's sandwich, which allows a changing variance.
};

struct FitOptions {
  RegimeTerms lower{};
  RegimeTerms upper{};
  Delays delay{};                     ///< Of several, the one with the least SSR is kept.
  std::optional<double> threshold{};  ///< Searched if absent.
  Trim trim{};                        ///< The range of the search.
  bool intercept = true;
  std::optional<int> max_order{};  ///< As in TestOptions.
  /// Sets the regime instead of x itself. As long as x, and lagged by the delay, which may be 0.
  std::span<const double> threshold_variable{};
  Covariance cov_type = Covariance::classic;
  int n_threads = 0;    ///< 0 follows OpenMP's current limit. No result depends on it.
  Progress progress{};  ///< Counts the least-squares problems of a TARMA search.
  DesignOptions design{};
  bool by_time = false;  ///< Time sets the regime: thresholds are positions in x, from 0.
};

/// The least SSR at each usable candidate threshold.
struct SsrProfile {
  std::vector<double> thresholds;  ///< Ascending.
  std::vector<double> ssr;
  double end = 0.0;  ///< The next value of the threshold variable above the last candidate.
};

struct FitResult {
  Model model;                    ///< Both regimes have sigma = sqrt(sigma2).
  std::vector<double> params;     ///< Lower constant, AR and MA by ascending lag; then upper.
  std::vector<double> bse;        ///< Standard errors, conditional on the threshold.
  std::vector<double> residuals;  ///< For the last nobs values of x.
  std::int64_t nobs = 0;
  double ssr = 0.0;
  double sigma2 = 0.0;  ///< ssr / nobs.
  double aic = 0.0;     ///< nobs log(sigma2) + 2 k; k counts coefficients and a searched threshold.
  double bic = 0.0;     ///< The same with log(nobs) for 2.
  bool converged = true;
  bool on_boundary = false;           ///< An MA polynomial ended at the edge of invertibility.
  SsrProfile profile;                 ///< At the chosen delay. Empty if the threshold was fixed.
  std::vector<std::int64_t> times{};  ///< The position in x of each residual.
  std::vector<int> regime{};          ///< Of each residual, from 0 for the lowest.
  /// As it was fitted, but without the values of exog.
  DesignOptions design{};
  bool intercept = true;
  bool by_time = false;  ///< The model is then external at delay 0, on the positions in x.
  /// The terms that `model` leaves out: exog, trend, season and the replicates' constants.
  std::vector<std::string> covariate_names{};
  /// For each regime, the coefficient of each of those terms.
  std::vector<std::vector<double>> covariate_effects{};
};

/// Minimises the sum of squared residuals over the coefficients, threshold and delay. The first
/// max(lags, delays) values are conditioned on, and earlier residuals are 0.
///
/// @throws InvalidOption, InvalidSeries, Cancelled
/// @throws NoUsableThreshold if no threshold leaves each regime more rows than coefficients and
///         independent regressors.
/// @throws NumericalFailure if the coefficients are not identified.
FitResult fit(std::span<const double> x, const FitOptions& options = {});

/// The hull of Hansen's (2000) confidence set for the threshold of a TAR fit. The SSR is constant
/// from one observed value up to the next, so the interval ends at the first value excluded.
///
/// @throws InvalidOption for a fixed threshold, MA terms, or a level outside (0, 1).
std::pair<double, double> threshold_interval(const FitResult& fit, double level = 0.95);

}  // namespace tarma
