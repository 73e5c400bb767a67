// Sources of sorted rows for a sweep: (1, x[t-1], ..., x[t-order]) and the null residual.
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

/// Each lane has its own series, order and fitted coefficients.
struct LaneRows {
  const double* first_row;  ///< x[t] of row 0 in lane 0.
  const Offsets* order;
  const Lanes* coefficients;
  Index rows;

  TARMA_INLINE void load(int k, Index position, Lanes* __restrict row) const {
    const Offsets at = order[position];
    Lanes residual = coefficients[0];
    const auto put = [&](int lag, Lanes value) TARMA_INLINE_LAMBDA {
      if (lag == 0) residual = value - residual;
      if (lag <= 0) return;
      row[lag] = value;
      residual += coefficients[lag] * value;
    };
    int lag = k - 1;
    TARMA_UNROLL
    for (; lag > 1; lag -= 4) {
      const Quad quad = load_quad(first_row - lag, at);
      TARMA_UNROLL
      for (int i = 0; i < 4; ++i) put(lag - i, quad.values[i]);
    }
    if (lag >= 0) {
      const Pair pair = load_pair(first_row - lag, at);
      put(lag, pair.first);
      put(lag - 1, pair.second);
    }
    row[0] = all(1.0);
    row[k] = residual;
  }

  TARMA_INLINE void look_ahead(int k, Index position, Index step) const {
    const Index ahead = position_ahead(position, step, rows);
    if (ahead < 0) return;
    TARMA_UNROLL
    for (const std::uint32_t offset : order[ahead].at) {
      prefetch(first_row + offset);
      if (k > 1) prefetch(first_row + offset - (k - 1));
    }
  }
};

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
