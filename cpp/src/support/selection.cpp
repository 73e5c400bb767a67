// Hoare's quickselect. On noisy values std::nth_element mispredicts every other branch, which this
// has none of.
#include "support/selection.hpp"

#include <algorithm>
#include <cmath>

namespace tarma::detail {
namespace {

/// Moves the values below the bound to the front, and returns how many they are.
Index partition_below(std::span<double> values, double bound) {
  Index count = 0;
  for (double& place : values) {
    const double value = place;
    place = values[count];
    values[count] = value;
    count += static_cast<Index>(value < bound);
  }
  return count;
}

double median_of_three(double a, double b, double c) {
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

}  // namespace

double select_rank(std::span<double> values, Index rank) {
  constexpr std::size_t few = 8;
  constexpr int most_rounds = 48;  // bad pivots must not make it quadratic
  for (int round = 0; round < most_rounds && values.size() > few; ++round) {
    const std::size_t quarter = values.size() / 4;
    const double pivot = median_of_three(values[quarter], values[2 * quarter], values[3 * quarter]);
    Index below = partition_below(values, pivot);
    if (rank < below) {
      values = values.first(below);
      continue;
    }
    if (below == 0) {  // the pivot is the least, and may have many ties
      below = partition_below(values, std::nextafter(pivot, INFINITY));
      if (rank < below) return values[rank];
    }
    values = values.subspan(below);
    rank -= below;
  }
  std::ranges::nth_element(values, values.begin() + rank);
  return values[rank];
}

Extremes extremes_of(std::span<const double> values) {
  double lowest = INFINITY;
  double highest = -INFINITY;
  for (const double value : values) {  // a NaN compares false, and is passed over
    lowest = std::min(lowest, value);
    highest = std::max(highest, value);
  }
  return {lowest, highest};
}

double interquartile_range(std::span<double> values) {
  const Index upper_rank = 3 * std::ssize(values) / 4;
  const double upper = select_rank(values, upper_rank);
  return upper - select_rank(values.first(upper_rank + 1), std::ssize(values) / 4);
}

}  // namespace tarma::detail
