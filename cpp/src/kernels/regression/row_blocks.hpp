// The updates of gram.hpp for several rows at a time. When the matrices are too large for
// registers, this reads them less often and gives the processor independent work to overlap.
#pragma once

#include "kernels/lanes/storage.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// A block holds this many rows, one after another. A row of zeros adds nothing.
inline constexpr int block_rows = 4;

inline void add_outer_products(int side, const Lanes* __restrict rows, Lanes* __restrict triangle) {
  for (int i = 0; i < side; ++i) {
    Lanes* out = triangle + packed(side, i, 0);
    Lanes left[block_rows];
    for (int r = 0; r < block_rows; ++r) left[r] = rows[r * side + i];
    for (int j = i; j < side; ++j) {
      Lanes sum = out[j];
      for (int r = 0; r < block_rows; ++r) sum += left[r] * rows[r * side + j];
      out[j] = sum;
    }
  }
}

/// Like update_factor, but arranged so that no row waits for the division of the one before. Leaves
/// in `added` what each row adds to the residual sum of squares.
inline void update_factor_by_block(int k, Lanes* __restrict rows, Lanes* __restrict factor,
                                   Lanes* __restrict added) {
  const int side = k + 1;
  Lanes weight[block_rows];
  for (Lanes& w : weight) w = all(1.0);
  for (int i = 0; i < k; ++i) {
    Lanes* factor_row = factor + packed(side, i, 0);
    Lanes pivot = reciprocal(factor_row[i]);
    Lanes value[block_rows];
    Lanes step[block_rows];
    TARMA_UNROLL
    for (int r = 0; r < block_rows; ++r) {
      value[r] = rows[r * side + i];
      const Lanes weighted = weight[r] * value[r];
      const Lanes kept = weight[r] * pivot;
      pivot += weighted * value[r];
      factor_row[i] = reciprocal(pivot);
      weight[r] = kept * factor_row[i];
      step[r] = weighted * factor_row[i];
    }
    for (int j = i + 1; j < side; ++j) {
      Lanes entry = factor_row[j];
      TARMA_UNROLL
      for (int r = 0; r < block_rows; ++r) {
        rows[r * side + j] -= value[r] * entry;
        entry += step[r] * rows[r * side + j];
      }
      factor_row[j] = entry;
    }
  }
  for (int r = 0; r < block_rows; ++r)
    added[r] = weight[r] * rows[r * side + k] * rows[r * side + k];
}

}  // namespace tarma::detail::inline TARMA_WIDTH
