// Hoare's quickselect. On noisy values std::nth_element mispredicts every other branch, which this
// has none of.
#include "support/selection.hpp"

#include <algorithm>
#include <array>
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

/// Of three values, the one that should lie nearest to the rank.
double pivot_for(std::span<const double> values, Index rank) {
  const Index quarter = std::ssize(values) / 4;
  const auto [low, high] = std::minmax(values[quarter], values[2 * quarter]);
  const double third = values[3 * quarter];
  if (rank < quarter / 2) return std::min(low, third);
  if (rank > std::ssize(values) - quarter / 2) return std::max(high, third);
  return std::clamp(third, low, high);
}

}  // namespace

double select_rank(std::span<double> values, Index rank) {
  constexpr std::size_t few = 8;
  constexpr int most_rounds = 48;  // bad pivots must not make it quadratic
  for (int round = 0; round < most_rounds && values.size() > few; ++round) {
    const double pivot = pivot_for(values, rank);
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
  // Several run side by side, since each comparison would wait for the one before.
  constexpr std::size_t side_by_side = 8;
  std::array<double, side_by_side> lowest{};
  std::array<double, side_by_side> highest{};
  lowest.fill(INFINITY);
  highest.fill(-INFINITY);
  const auto include = [&](std::span<const double> some) {
    for (std::size_t i = 0; i < some.size(); ++i) {  // a NaN compares false, and is passed over
      lowest[i] = std::min(lowest[i], some[i]);
      highest[i] = std::max(highest[i], some[i]);
    }
  };
  for (; values.size() >= side_by_side; values = values.subspan(side_by_side)) {
    include(values.first(side_by_side));
  }
  include(values);
  return {std::ranges::min(lowest), std::ranges::max(highest)};
}

Extremes select_neighbours(std::span<double> values, Index rank) {
  // One is selected, and the other sought in the shorter tail.
  if (2 * rank < std::ssize(values)) {
    const double next = select_rank(values, rank + 1);
    return {std::ranges::max(values.first(rank + 1)), next};
  }
  const double value = select_rank(values, rank);
  return {value, std::ranges::min(values.subspan(rank + 1))};
}

double interquartile_range(std::span<double> values) {
  const Index upper_rank = 3 * std::ssize(values) / 4;
  const double upper = select_rank(values, upper_rank);
  return upper - select_rank(values.first(upper_rank + 1), std::ssize(values) / 4);
}

}  // namespace tarma::detail
