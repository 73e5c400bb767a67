#include "data/checks.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <set>

#include "support/limits.hpp"

namespace tarma::detail {

void check_range(const char* name, std::int64_t value, std::int64_t least, std::int64_t most) {
  if (value < least || value > most) {
    throw InvalidOption(message(name, " must be from ", least, " to ", most, ", but is ", value));
  }
}

void check_probability(const char* name, double value) {
  if (!(value > 0.0 && value < 1.0)) {
    throw InvalidOption(message(name, " must be a share between 0 and 1, such as 0.05 or 0.95, ",
                                "but is ", value));
  }
}

void check_trim(Trim trim) {
  if (!(0.0 < trim.lower && trim.lower < trim.upper && trim.upper < 1.0)) {
    const bool symmetric = trim.upper == 1.0 - trim.lower;
    throw InvalidOption(message(
        "trim must be a share between 0 and 0.5, or a pair with ", "0 < lower < upper < 1, but is ",
        symmetric ? message(trim.lower) : message("(", trim.lower, ", ", trim.upper, ")")));
  }
}

void check_threads(int n_threads) {
  check_range("n_threads", n_threads, 0, std::numeric_limits<int>::max());
}

void check_delays(const Delays& delays, bool external) {
  check_range("the number of delays", std::ssize(delays.values), 1, limits::delays);
  std::set<int> seen;
  for (const int delay : delays.values) {
    if (delay == 0 && !external) {
      throw InvalidOption(
          "delay 0 needs a threshold_variable, since a value cannot set its own regime. Use a "
          "delay of at least 1");
    }
    check_range("delay", delay, external ? 0 : 1, limits::lag);
    if (!seen.insert(delay).second) {
      throw InvalidOption(message("delay ", delay, " is listed twice. List each delay once"));
    }
  }
}

void check_max_order(std::optional<int> max_order, bool order_is_chosen) {
  if (!max_order) return;
  if (!order_is_chosen) {
    throw InvalidOption(
        "max_order bounds the choice of an order by AIC or BIC, but the order is given. Leave one "
        "of them out");
  }
  check_range("max_order", *max_order, 1, limits::order);
}

void check_finite(const char* name, std::span<const double> values, Missing missing) {
  const Eigen::Map<const Eigen::ArrayXd> all(values.data(), std::ssize(values));
  if (all.abs().sum() <= 1e300) return;  // the usual answer, at a fifth of the cost
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::abs(values[i]) <= 1e300) continue;
    if (std::isnan(values[i])) {
      if (missing == Missing::skip) continue;
      throw InvalidSeries(message(
          name, " has a missing value at position ", i, ". Dropping it ",
          "would shift the lags: use missing=\"skip\" to keep the complete rows, or fill it in"));
    }
    if (std::isinf(values[i])) {
      throw InvalidSeries(message(name, " has an infinite value at position ", i,
                                  ". Correct it; the logarithm of a zero is a common cause"));
    }
    throw InvalidSeries(message(name, " has the value ", values[i], " at position ", i,
                                ", beyond 1e300. Rescale the series"));
  }
}

void check_series(std::span<const double> x, std::span<const double> threshold_variable,
                  Missing missing) {
  if (std::ssize(x) > limits::length) {
    throw InvalidSeries(message("the series has ", x.size(), " values, and the limit is ",
                                limits::length, ". Use a part of it"));
  }
  if (!threshold_variable.empty() && threshold_variable.size() != x.size()) {
    throw InvalidSeries(message("threshold_variable has ", threshold_variable.size(),
                                " values and the series has ", x.size(),
                                ". Give one value for each time, and lag it with delay"));
  }
  check_finite("the series", x, missing);
  check_finite("threshold_variable", threshold_variable, missing);
}

void check_not_circular(std::span<const double> x, std::span<const double> threshold_variable,
                        const Delays& delays) {
  const auto same = [](double a, double b) { return a == b || std::isnan(a) || std::isnan(b); };
  if (std::ranges::min(delays.values) == 0 && std::ranges::equal(x, threshold_variable, same)) {
    throw InvalidSeries(
        "threshold_variable is the series itself, and at delay 0 a value would set its own regime. "
        "Use a delay of at least 1");
  }
}

void check_design_size(std::int64_t rows, std::int64_t regressors) {
  const std::int64_t most =
      limits::design_size / std::max<std::int64_t>(regressors * regressors, 1);
  if (rows > most) {
    throw InvalidSeries(message("with ", regressors, " regressors, the limit of this design is ",
                                most, " values, and the series has ", rows,
                                ". Use fewer terms, or a part of the series"));
  }
}

std::vector<int> checked_lags(const char* name, std::vector<int> lags, int longest) {
  check_range("the number of AR or MA terms in a regime", std::ssize(lags), 0, limits::order);
  for (const int lag : lags) check_range(name, lag, 1, longest);
  std::ranges::sort(lags);
  if (const auto twice = std::ranges::adjacent_find(lags); twice != lags.end()) {
    throw InvalidOption(message("lag ", *twice, " is listed twice. List each lag once"));
  }
  return lags;
}

std::uint64_t seed_or_random(std::optional<std::uint64_t> seed) {
  if (seed) return *seed;
  std::random_device device;
  const std::uint64_t high = device();
  return high << 32 | device();
}

}  // namespace tarma::detail
