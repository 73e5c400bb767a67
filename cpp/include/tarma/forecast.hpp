/// Forecasts by simulation.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <tarma/fit.hpp>
#include <tarma/options.hpp>
#include <vector>

namespace tarma {

enum class Innovations {
  gaussian,  ///< Normal, with the model's sigma.
  resample,  ///< Drawn with replacement from the centred residuals.
};

struct ForecastOptions {
  double level =
      0.95;  ///< The band runs between the (1 - level) / 2 and (1 + level) / 2 quantiles.
  std::int64_t n_paths = 10'000;
  Innovations innovations = Innovations::gaussian;
  /// For an external model: the variable as it was fitted, followed by its future values. A
  /// forecast needs steps - delay of those.
  std::span<const double> threshold_variable{};
  std::optional<std::uint64_t> seed{};  ///< Drawn from the system if absent.
  int n_threads = 0;                    ///< 0 follows OpenMP's current limit.
  Progress progress{};                  ///< Counts paths.
};

/// The band reflects future errors, not the uncertainty of the estimates.
struct Forecast {
  /// Averaged over paths without each step's own error, whose mean is known to be 0. So the first
  /// step is exact.
  std::vector<double> mean;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> paths;  ///< n_paths paths of `steps` values, one after another.
  std::uint64_t seed = 0;     ///< Repeats the forecast.
};

/// Continues x, the series that was fitted, for `steps` values. Uses `fit.model` and
/// `fit.residuals`.
///
/// @throws InvalidOption for a bad option, or too few future values of the threshold variable.
/// @throws InvalidSeries if x is not finite, or shorter than the model's longest lag.
/// @throws NumericalFailure if a path explodes.
/// @throws Cancelled
Forecast forecast(const FitResult& fit, std::span<const double> x, std::int64_t steps,
                  const ForecastOptions& options = {});

}  // namespace tarma
