// A source of sorted rows for a sweep: (1, x[t-1], ..., x[t-order]) and the null residual.
#pragma once

#include "kernels/lanes/lanes.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Sorted rows lie scattered in memory. In a series too long for the cache, each is requested this
/// many rows before it is needed.
inline constexpr Index look_ahead_rows = 24;

/// Where to look ahead to, or a negative number if there is no need.
TARMA_INLINE Index position_ahead(Index position, Index step, Index rows) {
  if (rows <= 262144 / Index{sizeof(Lanes)}) [[likely]] {
    return -1;
  }
  const Index ahead = position + step * look_ahead_rows;
  return ahead < rows ? ahead : -1;
}

/// All lanes share the regressors and the order, and differ in their residuals.
struct SharedRows {
  const double* first_row;
  const std::uint32_t* order;
  const Lanes* residuals;  ///< In time order.
  Index rows;

  TARMA_INLINE void load(int k, Index position, Lanes* __restrict row) const {
    const Index t = order[position];
    row[0] = all(1.0);
    TARMA_UNROLL
    for (int lag = 1; lag < k; ++lag) row[lag] = all(first_row[t - lag]);
    row[k] = residuals[t];
  }

  TARMA_INLINE void look_ahead(int k, Index position, Index step) const {
    const Index ahead = position_ahead(position, step, rows);
    if (ahead < 0) return;
    prefetch(residuals + order[ahead]);
    if (k > 1) prefetch(first_row + order[ahead] - 1);
  }
};

}  // namespace tarma::detail::inline TARMA_WIDTH
