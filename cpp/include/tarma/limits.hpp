/// The largest sizes accepted. Anything larger is refused before memory is allocated for it.
#pragma once

#include <cstdint>

namespace tarma::limits {

/// Values in one series that is tested or fitted.
inline constexpr std::int64_t length = 10'000'000;
/// Values in a series whose threshold is searched in a model with MA terms.
inline constexpr std::int64_t tarma_search_length = 1'000'000;
/// The order of a test, the number of AR terms in a fitted regime, and a fitted MA lag.
inline constexpr int order = 64;
/// Any delay, any AR lag of a fit, and any lag of a simulated model.
inline constexpr int lag = 10'000;
/// Delays searched in one call.
inline constexpr int delays = 1'000;
/// Columns of exog.
inline constexpr int exog = 64;
/// The period of a season that has a constant for each position.
inline constexpr int period = 168;
/// Columns of exog, trend, season and replicates' constants together.
inline constexpr int covariates = 256;
/// Values times the square of the number of regressors, in a design with covariates or common
/// terms.
inline constexpr std::int64_t design_size = 200'000'000;
/// Regimes of a fit.
inline constexpr int regimes = 6;
/// In a search for more than two regimes: rows times candidates times (regressors + 2)^3, summed
/// over the delays, orders and numbers of regimes that are tried.
inline constexpr double partition_work = 4e12;
/// The MA order of a test.
inline constexpr int test_ma = 12;
/// Values in a test with MA terms. Near the invertibility boundary, time grows with their square.
inline constexpr std::int64_t arma_test_length = 100'000;
/// Values in a test against three regimes, whose time grows with their square.
inline constexpr std::int64_t three_regime_test_length = 10'000;
/// Bootstrap resamples of one test.
inline constexpr std::int64_t resamples = 100'000'000;
/// The exceedances that stop_after waits for.
inline constexpr std::int64_t stop_after = 100'000;
/// Series in one power study.
inline constexpr std::int64_t series = 10'000'000;
/// Values that one simulation or forecast returns, over all its paths. Also the longest burn-in.
inline constexpr std::int64_t simulated_values = 100'000'000;
/// Steps of an impulse response.
inline constexpr std::int64_t impulse_steps = 100'000;
/// Models in one backtest.
inline constexpr int backtest_models = 1'000;
/// Degrees of freedom of the asymptotic law.
inline constexpr int degrees_of_freedom = 100'000;

}  // namespace tarma::limits
