// Batcher's sorting networks, which sort every lane at once and have no branch on the data.
#pragma once

#include "kernels/lanes/lanes.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// The number of keys must be a multiple of this.
inline constexpr Index network_unit = 4;
inline constexpr int most_network_levels = 14;

/// The least power of two that is no less than `count`, as its exponent.
constexpr int network_levels(Index count) {
  int levels = 4;
  while ((Index{1} << levels) < count) ++levels;
  return levels;
}

/// Sorts each lane. No key may be NaN.
void sort_lanes(Lanes* keys, Index count);

#if TARMA_LANES > 1
void sort_lanes(Floats* keys, Index count);
/// The same, with less work, for keys that fall and then rise.
void sort_valleys(Floats* keys, Index count);
#endif

}  // namespace tarma::detail::inline TARMA_WIDTH
