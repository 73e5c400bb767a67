/// The generalised impulse responses of Koop, Pesaran and Potter (1996).
#pragma once

#include <cstdint>
#include <optional>
#include <tarma/forecast.hpp>
#include <vector>

namespace tarma {

enum class ImpulseBand {
  /// For the mean response, from 400 normal draws of the coefficients, given the thresholds. It is
  /// infinite where too many of them explode.
  estimates,
  /// It holds the responses of the share `level` of the histories, at the estimated coefficients.
  /// That of a linear model has no width.
  histories,
};

struct ImpulseOptions {
  /// Added to one error, in the units of the series. By default the root of the mean variance of
  /// the errors, over all rows.
  std::optional<double> shock{};
  /// Only the histories at which the shock falls in this regime, from 0 for the lowest.
  std::optional<int> regime{};
  ImpulseBand band = ImpulseBand::estimates;
  double level = 0.95;
  std::int64_t n_paths = 500;        ///< Pairs of paths from each history.
  std::int64_t max_histories = 500;  ///< If there are more, this many are drawn, spread over time.
  Innovations innovations = Innovations::gaussian;
  const FitResult* resampled = nullptr;  ///< As in ForecastOptions.
  std::optional<std::uint64_t> seed{};   ///< Drawn from the system if absent.
  int n_threads = 0;                     ///< 0 follows OpenMP's current limit.
  Progress progress{};                   ///< Counts histories, and draws of the coefficients.
};

/// Each response has steps + 1 values: value h is h steps after the shock.
struct ImpulseResponse {
  std::vector<double> mean;  ///< Over the histories.
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> responses;    ///< That of each history, one after another.
  std::vector<std::int64_t> times;  ///< For each history, the position in x of the shock.
  double shock = 0.0;
  std::uint64_t seed = 0;
};

/// The mean difference between paths with and without a shock, on shared innovations, over the
/// observed histories. After each, exog and an external threshold variable take their observed
/// values, so a history needs `steps` more of them. A regime that time sets stays as it is.
///
/// @throws InvalidOption for a bad option.
/// @throws InvalidSeries if no history is usable.
/// @throws NumericalFailure if a path explodes.
/// @throws Cancelled
ImpulseResponse impulse_response(const FitResult& fit, const Observations& data, std::int64_t steps,
                                 const ImpulseOptions& options = {});

}  // namespace tarma
