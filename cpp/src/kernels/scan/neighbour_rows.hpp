// Sorted rows whose lags lie just before their response in memory. They go straight into registers,
// where the loads of one row overlap the arithmetic of the row before.
#pragma once

#include "kernels/lanes/storage.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

struct NeighbourRows {
  /// More would not fit in the registers.
  static constexpr int most_lags = 6;

  const double* responses;  ///< The value after each must be readable.
  const Offsets* order;
  const Lanes* coefficients;

  /// Calls on_row(size, row) as each row from sorted position `begin` until `end` makes the lower
  /// regime that size. row(j) gives the lags, and then the residual.
  template <int Lags, class Visit>
  TARMA_INLINE void visit(Fixed<Lags> /*p*/, Index begin, Index end, Monitor& monitor,
                          Visit on_row) const {
    const double* oldest = responses - Lags;
    const Offsets* places = order;
    Lanes fitted[Lags + 1];
    for (int j = 0; j <= Lags; ++j) fitted[j] = coefficients[j];
    for_rows(begin, end, monitor, [&](Index position) TARMA_INLINE_LAMBDA {
      Lanes x[Lags + 4];  // in the order of time
      TARMA_UNROLL
      for (int j = 0; j <= Lags; j += 4) {
        if (j + 2 <= Lags) {
          const Quad quad = load_quad(oldest + j, places[position]);
          for (int c = 0; c < 4; ++c) x[j + c] = quad.values[c];
        } else {
          const Pair pair = load_pair(oldest + j, places[position]);
          x[j] = pair.first;
          x[j + 1] = pair.second;
        }
      }
      Lanes residual = x[Lags] - fitted[0];
      TARMA_UNROLL
      for (int lag = 1; lag <= Lags; ++lag) residual -= fitted[lag] * x[Lags - lag];
      on_row(position + 1,
             [&](int j) TARMA_INLINE_LAMBDA { return j < Lags ? x[Lags - 1 - j] : residual; });
      return true;
    });
  }
};

}  // namespace tarma::detail::inline TARMA_WIDTH
