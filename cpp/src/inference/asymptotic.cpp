// After a change of time, the squared, standardised Brownian bridge is the squared radius X of a
// stationary Ornstein-Uhlenbeck process, watched for a time T = log(hi (1 - lo) / (lo (1 - hi))).
// X exceeds c if it starts above c, or reaches it by T. The second chance has the Laplace transform
//
//     c f(c) M'(s, df/2, c/2) / (s^2 M(s, df/2, c/2))
//
// in T, with f the chi-square density and M Kummer's function (compare DeLong, 1981). Since f(c) is
// a factor, the smallest p-values keep their relative accuracy.
#include <cmath>
#include <complex>
#include <numbers>
#include <tarma/asymptotic.hpp>

#include "data/checks.hpp"
#include "support/chi_square.hpp"

namespace tarma {
namespace {

using Complex = std::complex<double>;

/// M'(a, b, z) / M(a, b, z), by the recurrence in b, which is stable downwards.
Complex kummer_log_derivative(Complex a, double b, double z) {
  const int depth =
      static_cast<int>(std::fmax(z - b, 0.0) + 4 * std::sqrt((std::abs(a) + 4) * z)) + 16;
  Complex ratio = 1.0;  // M(a, c + 1, z) / M(a, c, z)
  for (int step = depth; step > 0; --step) {
    const double c = b + step;
    const Complex denominator = c * (c - 1 + z) - z * (c - a) * ratio;
    ratio = std::conj(denominator) * (c * (c - 1) / std::norm(denominator));
  }
  return 1.0 - (b - a) / b * ratio;
}

/// Inverts the transform, less its factor, on the fixed Talbot contour (Abate and Valko, 2004).
double reaching_weight(double c, int df, double duration) {
  constexpr int nodes = 16;
  const double radius = 0.4 * nodes / duration;
  const auto transform = [&](Complex s) {
    return std::exp(s * duration) * kummer_log_derivative(s, df / 2.0, c / 2) / (s * s);
  };
  double sum = 0.5 * transform(radius).real();
  for (int node = 1; node < nodes - 1; ++node) {  // the last node's weight is below 1e-40
    const double angle = node * std::numbers::pi / nodes;
    const double cotangent = 1.0 / std::tan(angle);
    const Complex direction(1.0, angle + (angle * cotangent - 1.0) * cotangent);
    sum += (transform(radius * angle * Complex(cotangent, 1.0)) * direction).real();
  }
  return sum * radius / nodes;
}

void check_law(int df, Trim trim) {
  detail::check_range("df", df, 1, limits::degrees_of_freedom);
  detail::check_trim(trim);
}

}  // namespace

double asymptotic_pvalue(double statistic, int df, Trim trim) {
  check_law(df, trim);
  if (!(statistic >= 0.0)) {
    throw InvalidOption(detail::message("statistic must be 0 or more, but is ", statistic));
  }
  if (statistic < 1e-300) return 1.0;
  if (std::isinf(statistic)) return 0.0;
  const detail::ChiSquareAt start = detail::chi_square(statistic, df);
  if (start.x_times_density == 0.0) return start.tail;
  const auto log_odds = [](double share) { return std::log(share) - std::log1p(-share); };
  // Below this time the chance of reaching c is nil, and the recurrence would only grow longer.
  const double duration = std::fmax(log_odds(trim.upper) - log_odds(trim.lower), 1e-8);
  const double reaching = start.x_times_density * reaching_weight(statistic, df, duration);
  return std::fmin(start.tail + std::fmax(reaching, 0.0), 1.0);
}

double asymptotic_critical_value(double alpha, int df, Trim trim) {
  check_law(df, trim);
  detail::check_probability("alpha", alpha);
  double low = 0.0;
  double high = df + 10.0;
  while (asymptotic_pvalue(high, df, trim) > alpha) high *= 2;
  for (int halving = 0; halving < 200 && high - low > 1e-11 * high; ++halving) {
    const double middle = (low + high) / 2;
    (asymptotic_pvalue(middle, df, trim) > alpha ? low : high) = middle;
  }
  return (low + high) / 2;
}

}  // namespace tarma
