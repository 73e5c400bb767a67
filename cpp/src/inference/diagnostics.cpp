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
  const auto lagged_products = [&](int lag) {
    return std::inner_product(values.begin() + lag, values.end(), values.begin(), 0.0);
  };

  Monitor monitor(options.progress);
  monitor.expect(options.lags);
  Correlogram result;
  const double squares = lagged_products(0);
  for (int lag = 1; lag <= options.lags; ++lag) {
    monitor.checkpoint();
    const double correlation = result.acf.emplace_back(lagged_products(lag) / squares);
    result.ljung_box += n * (n + 2) * correlation * correlation / (n - lag);
    monitor.advance(1);
  }
  result.pacf = partial_correlations(result.acf);
  result.df = options.lags - options.fitted_terms;
  if (result.ljung_box > 0.0) result.pvalue = chi_square(result.ljung_box, result.df).tail;
  monitor.finish();
  return result;
}

}  // namespace tarma
