/// Checks for dependence left in residuals.
#pragma once

#include <cstdint>
#include <span>
#include <tarma/design.hpp>
#include <tarma/options.hpp>
#include <vector>

namespace tarma {

struct CorrelogramOptions {
  int lags = 10;         ///< The last lag, below the length of the series.
  int fitted_terms = 0;  ///< Taken from the degrees of freedom of the test; fewer than `lags`.
  bool squares = false;  ///< Examine the squared series, which shows a changing variance.
  Progress progress{};   ///< Counts lags.
  /// The ascending time of each value, as in FitResult::times. Empty if they are consecutive.
  std::span<const std::int64_t> times{};
  std::vector<Replicate> replicates{};  ///< No pair of values is taken from two of them.
};

struct Correlogram {
  std::vector<double> acf;   ///< At lags 1 to `lags`.
  std::vector<double> pacf;  ///< At the same lags, by the Durbin-Levinson recursion.
  double ljung_box = 0.0;    ///< The Ljung-Box statistic over all those lags.
  int df = 0;                ///< Lags at which no two values lie do not count.
  double pvalue = 1.0;
};

/// @throws InvalidOption, InvalidSeries, Cancelled
Correlogram correlogram(std::span<const double> x, const CorrelogramOptions& options = {});

}  // namespace tarma
