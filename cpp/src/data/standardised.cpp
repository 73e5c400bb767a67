#include "data/standardised.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "data/checks.hpp"
#include "support/selection.hpp"

namespace tarma::detail {
namespace {

std::vector<double> evenly_spread(std::span<const double> x, std::size_t most) {
  std::vector<double> sample;
  const std::size_t step = x.size() / most + 1;
  sample.reserve(x.size() / step + 1);
  for (std::size_t i = 0; i < x.size(); i += std::isnan(x[i]) ? 1 : step) {
    if (!std::isnan(x[i])) sample.push_back(x[i]);
  }
  return sample;
}

}  // namespace

double rough_quantile(std::span<const double> x, double share, std::size_t most) {
  std::vector<double> sample = evenly_spread(x, most);
  return select_rank(sample, static_cast<Index>(share * std::ssize(sample)));
}

double rough_spread(std::span<const double> x) {
  std::vector<double> sample = evenly_spread(x, rough_sample_size);
  return interquartile_range(sample);
}

Standardised::Standardised(std::span<const double> x, bool centred, const char* name) {
  const auto [low, high] = extremes_of(x);
  if (low > high) {
    throw InvalidSeries(message("every value of ", name, " is missing. Check how it was read"));
  }
  if (low == high) {
    throw InvalidSeries(
        message(name, " is constant: every value is ", low, ". Check that it is the right column"));
  }
  if (high - low < 1e-300) {
    throw InvalidSeries(message(name, " varies by less than 1e-300. Rescale it"));
  }
  if (centred) centre = rough_quantile(x, 0.5);
  scale = std::ldexp(2.0, std::ilogb(std::max(high - centre, centre - low)));
  values.resize(x.size());
  const auto standardise = [shift = centre, inverse = 1.0 / scale](double value) {
    return (value - shift) * inverse;
  };
  std::ranges::transform(x, values.begin(), standardise);
}

bool Standardised::is_rounding(double squares, Index rows) const {
  constexpr double epsilon = std::numeric_limits<double>::epsilon();
  const double noise = 1e-12 + 4 * epsilon * std::abs(centre) / scale;
  return std::sqrt(squares / static_cast<double>(rows)) <= noise;
}

bool Standardised::is_straight_line() const {
  double squares = 0.0;
  Index bends = 0;
  for (std::size_t t = 2; t < values.size(); ++t) {
    const double bend = values[t] - 2 * values[t - 1] + values[t - 2];
    if (std::isnan(bend)) continue;
    squares += bend * bend;
    ++bends;
  }
  return 2 * bends + 2 >= std::ssize(values) && is_rounding(squares, std::ssize(values));
}

}  // namespace tarma::detail
