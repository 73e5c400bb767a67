// A series on the scale on which everything is computed.
#pragma once

#include <span>
#include <vector>

#include "support/basics.hpp"

namespace tarma::detail {

/// values = (x - centre) / scale, at most 1 in size, so that products neither overflow nor cancel.
/// The centre is a median, which an outlier cannot move, and the scale a power of two. A missing
/// value stays NaN.
struct Standardised {
  /// Throws InvalidSeries if x is constant. A model without a constant must not be centred.
  Standardised(std::span<const double> x, bool centred, const char* name = "the series");

  /// Whether residuals with this sum of squares are no more than the rounding of the data.
  [[nodiscard]] bool is_rounding(double squares, Index rows) const;
  [[nodiscard]] bool is_straight_line() const;
  /// The constant of an equation in x, given that in `values` and the sum of its AR coefficients.
  [[nodiscard]] double original_constant(double constant, double persistence) const {
    return scale * constant + centre * (1.0 - persistence);
  }

  std::vector<double> values;
  double centre = 0.0;
  double scale = 1.0;
};

inline constexpr std::size_t rough_sample_size = 1024;

/// Of up to `most` evenly spread values that are not missing. At least one must be observed.
double rough_quantile(std::span<const double> x, double share,
                      std::size_t most = rough_sample_size);
/// The interquartile range of such values.
double rough_spread(std::span<const double> x);

}  // namespace tarma::detail
