// Where the p-value of endless resamples lies.
#include <algorithm>
#include <cmath>
#include <tarma/test.hpp>

#include "data/checks.hpp"

namespace tarma {
namespace {

/// The chance of fewer than `count` successes in `trials`.
double binomial_below(std::int64_t count, std::int64_t trials, double p) {
  const double log_odds = std::log(p) - std::log1p(-p);
  double log_term = static_cast<double>(trials) * std::log1p(-p);
  double sum = 0.0;
  for (std::int64_t i = 0; i < count; ++i) {
    sum += std::exp(log_term);
    log_term += log_odds + std::log(static_cast<double>(trials - i) / static_cast<double>(i + 1));
  }
  return sum;
}

double chance_at_which(std::int64_t count, std::int64_t trials, double below) {
  if (trials < count) return 1.0;
  double low = 0.0;
  double high = 1.0;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    (binomial_below(count, trials, middle) > below ? low : high) = middle;
  }
  return low;
}

}  // namespace

std::pair<double, double> pvalue_interval(const TestResult& result) {
  const std::int64_t n = result.n_resamples;
  if (n < 1)
    throw InvalidOption("this test ran no bootstrap, so its p-value has no Monte Carlo error");
  // The run is at most n long exactly if n resamples hold h exceedances or more.
  if (result.stopped) {
    return {chance_at_which(result.n_exceeding, n, 0.975),
            chance_at_which(result.n_exceeding, n - 1, 0.025)};
  }
  const double p = result.pvalue;
  const double weight = 1.959963984540054 * 1.959963984540054 / static_cast<double>(n);
  const double reach = std::sqrt(weight * p * (1 - p) + weight * weight / 4);
  return {std::clamp((p + weight / 2 - reach) / (1 + weight), 0.0, p),
          std::clamp((p + weight / 2 + reach) / (1 + weight), p, 1.0)};
}

}  // namespace tarma
