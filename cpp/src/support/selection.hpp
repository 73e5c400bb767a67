// Order statistics without a sort.
#pragma once

#include <span>

#include "support/basics.hpp"

namespace tarma::detail {

/// The value of this rank, from 0. As std::nth_element does, it moves that value to its place, with
/// no larger one before it and no smaller one after. None may be NaN.
double select_rank(std::span<double> values, Index rank);

struct Extremes {
  double lowest;
  double highest;
};
/// Of the values that are not NaN. If there is none, the lowest is above the highest.
Extremes extremes_of(std::span<const double> values);

/// The values of this rank and of the next, which must exist. It reorders the values.
Extremes select_neighbours(std::span<double> values, Index rank);

/// It reorders the values.
double interquartile_range(std::span<double> values);

}  // namespace tarma::detail
