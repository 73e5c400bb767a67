#include <algorithm>
#include <numeric>
#include <tarma/diagnostics.hpp>

#include "data/candidates.hpp"
#include "data/checks.hpp"
#include "data/standardised.hpp"
#include "support/chi_square.hpp"
#include "support/parallel.hpp"

namespace tarma {

using namespace detail;

namespace {

std::vector<double> partial_correlations(const std::vector<double>& acf) {
  std::vector<double> pacf;
  std::vector<double> coefficients;
  double unexplained = 1.0;
  for (std::size_t lag = 0; lag < acf.size(); ++lag) {
    double reflection = acf[lag];
    for (std::size_t j = 0; j < lag; ++j) reflection -= coefficients[j] * acf[lag - 1 - j];
    reflection /= unexplained;
    const std::vector<double> previous = coefficients;
    for (std::size_t j = 0; j < lag; ++j) coefficients[j] -= reflection * previous[lag - 1 - j];
    coefficients.push_back(reflection);
    pacf.push_back(reflection);
    unexplained *= 1.0 - reflection * reflection;
  }
  return pacf;
}

/// The times, spread out so that no lag up to the last reaches from one replicate into the next.
std::vector<Index> separated_times(Index count, const CorrelogramOptions& options) {
  std::vector<Index> times(options.times.begin(), options.times.end());
  if (times.empty()) {
    times.resize(count);
    std::iota(times.begin(), times.end(), 0);
  }
  if (std::ssize(times) != count || times.front() < 0 || times.back() >= limits::length ||
      std::ranges::adjacent_find(times, std::greater_equal{}) != times.end()) {
    throw InvalidOption("times must hold one ascending position in the series for each value");
  }
  auto time = times.begin();
  Index end = 0;
  for (Index shift = 0; const Replicate& replicate : options.replicates) {
    check_range("the length of a replicate", replicate.length, 1, limits::length);
    for (end += replicate.length; time != times.end() && *time < end; ++time) *time += shift;
    shift += options.lags;
  }
  if (end > 0 && time != times.end()) {
    throw InvalidOption("times reach beyond the last replicate. Pass those of the fit");
  }
  return times;
}

struct LaggedProducts {
  double sum = 0.0;
  Index pairs = 0;
};

LaggedProducts lagged_products(const std::vector<double>& values, const std::vector<Index>& times,
                               int lag) {
  if (times.back() - times.front() + 1 == std::ssize(times)) {
    return {std::inner_product(values.begin() + lag, values.end(), values.begin(), 0.0),
            std::ssize(values) - lag};
  }
  LaggedProducts products;
  for (std::size_t i = 0, earlier = 0; i < values.size(); ++i) {
    while (times[earlier] < times[i] - lag) ++earlier;
    if (times[earlier] != times[i] - lag) continue;
    products.sum += values[i] * values[earlier];
    ++products.pairs;
  }
  return products;
}

}  // namespace

Correlogram correlogram(std::span<const double> x, const CorrelogramOptions& options) {
  check_series(x);
  if (x.size() < 2) throw InvalidSeries("a correlogram needs at least 2 values");
  check_range("fitted_terms", options.fitted_terms, 0, limits::lag);
  check_range("lags", options.lags, options.fitted_terms + 1,
              std::min<Index>(std::ssize(x) - 1, limits::lag));
  std::vector<double> values = Standardised(x, !options.squares).values;
  if (options.squares) {
    for (double& value : values) value *= value;
    values = Standardised(values, true).values;
  }
  const auto n = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / n;
  for (double& value : values) value -= mean;
  const std::vector<Index> times = separated_times(std::ssize(values), options);

  Monitor monitor(options.progress);
  monitor.expect(options.lags);
  Correlogram result;
  const double squares = lagged_products(values, times, 0).sum;
  result.df = -options.fitted_terms;
  for (int lag = 1; lag <= options.lags; ++lag) {
    monitor.checkpoint();
    const auto [sum, pairs] = lagged_products(values, times, lag);
    const double correlation = result.acf.emplace_back(sum / squares);
    monitor.advance(1);
    if (pairs == 0) continue;
    // Under independence, the correlation has the variance pairs / (n (n + 2)).
    result.ljung_box += n * (n + 2) * correlation * correlation / static_cast<double>(pairs);
    ++result.df;
  }
  if (result.df < 1) {
    throw InvalidSeries(message("the gaps leave pairs of values at only ",
                                result.df + options.fitted_terms, " of the ", options.lags,
                                " lags, and the test needs more than ", options.fitted_terms,
                                ". Use more lags, or longer stretches"));
  }
  result.pacf = partial_correlations(result.acf);
  if (result.ljung_box > 0.0) result.pvalue = chi_square(result.ljung_box, result.df).tail;
  monitor.finish();
  return result;
}

}  // namespace tarma
