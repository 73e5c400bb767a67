#pragma once

#include <cmath>
#include <numbers>

namespace tarma::detail {

/// The standard normal quantile, for 0 < p < 1, by Newton's method on the logarithm of the tail.
/// That is concave, so the steps close in from one side.
inline double normal_quantile(double p) {
  const double tail = std::fmin(p, 1.0 - p);
  double z = std::sqrt(-2.0 * std::log(tail));
  for (int step = 0; step < 8; ++step) {
    const double beyond = 0.5 * std::erfc(z / std::numbers::sqrt2);
    const double density = std::exp(-0.5 * z * z) / std::sqrt(2 * std::numbers::pi);
    z += std::log(beyond / tail) * beyond / density;
  }
  return p < 0.5 ? -z : z;
}

}  // namespace tarma::detail
