#pragma once

#include <cmath>
#include <numbers>

namespace tarma::detail {

struct ChiSquareAt {
  double tail;  ///< The chance of a larger value.
  double x_times_density;
};

/// For x > 0. With whole degrees of freedom the tail is a finite sum of Poisson-like terms.
inline ChiSquareAt chi_square(double x, int df) {
  const double z = x / 2;
  const bool odd = df % 2 == 1;
  double tail = odd ? std::erfc(std::sqrt(z)) : 0.0;
  // The logarithm of z^a exp(-z) / a!, for a up to df / 2.
  double log_term = odd ? 0.5 * std::log(4 * z / std::numbers::pi) - z : -z;
  for (int twice_a = df % 2; twice_a < df; twice_a += 2) {
    tail += std::exp(log_term);
    log_term += std::log(x / (twice_a + 2));
  }
  return {std::fmin(tail, 1.0), 0.5 * df * std::exp(log_term)};
}

}  // namespace tarma::detail
