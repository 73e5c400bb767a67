// Least squares from sums of products, in every lane at once.
//
// A Gram matrix has k regressors and then the response: a packed triangle of side k + 1. Its factor
// L D L' has the same shape, with 1 / D on the diagonal and L' above it.
#pragma once

#include "kernels/lanes/storage.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// A regressor depends on the earlier ones if they leave less than this share of its squares.
inline constexpr double rank_tolerance = 1e-10;

TARMA_INLINE void add_outer_product(int side, const Lanes* __restrict row,
                                    Lanes* __restrict triangle) {
  TARMA_UNROLL
  for (int i = 0; i < side; ++i) {
    Lanes* out = triangle + packed(side, i, 0);
    const Lanes left = row[i];
    TARMA_UNROLL
    for (int j = i; j < side; ++j) out[j] += left * row[j];
  }
}

inline Lanes dot(const Lanes* a, const Lanes* b, Index rows) {
  Lanes sums[4] = {};  // separate, so that no sum waits for the one before
  Index i = 0;
  for (; i + 4 <= rows; i += 4) {
    TARMA_UNROLL
    for (int j = 0; j < 4; ++j) sums[j] += a[i + j] * b[i + j];
  }
  for (; i < rows; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

struct Factorised {
  Lanes explained;   ///< s' A^-1 s, with s the last column; NaN where A is singular.
  Mask comfortable;  ///< Where A is far enough from singular for update_factor.
};

/// One step of Gaussian elimination on a packed triangle: the rows below pivot i lose their
/// multiples of its row, which is left holding those multiples. `inverse` is 1 over the pivot, or 0
/// to skip it.
TARMA_INLINE void eliminate(int side, int i, Lanes inverse, Lanes* __restrict triangle) {
  Lanes* pivot_row = triangle + packed(side, i, 0);
  pivot_row[i] = inverse;
  int j = i + 1;
  TARMA_UNROLL
  for (; j + 1 < side; j += 2) {  // two rows at a time share their reading of the pivot's
    const Lanes first = pivot_row[j] * inverse;
    const Lanes second = pivot_row[j + 1] * inverse;
    Lanes* row = triangle + packed(side, j, 0);
    Lanes* next_row = triangle + packed(side, j + 1, 0);
    row[j] -= first * pivot_row[j];
    TARMA_UNROLL
    for (int c = j + 1; c < side; ++c) {
      const Lanes above = pivot_row[c];
      row[c] -= first * above;
      next_row[c] -= second * above;
    }
    pivot_row[j] = first;
    pivot_row[j + 1] = second;
  }
  if (j < side) {
    const Lanes last = pivot_row[j] * inverse;
    triangle[packed(side, j, j)] -= last * pivot_row[j];
    pivot_row[j] = last;
  }
}

/// `factor` may not be `gram`.
TARMA_INLINE Factorised factorise(int k, const Lanes* __restrict gram, Lanes* __restrict factor) {
  constexpr double comfort = 1e-6;
  const int side = k + 1;
  TARMA_UNROLL_FULLY
  for (int i = 0; i < triangle_size(side); ++i) factor[i] = gram[i];
  factor[packed(side, k, k)] = Lanes{};
  Lanes rank_margin = all(1.0);
  Lanes comfort_margin = all(1.0);
  TARMA_UNROLL
  for (int i = 0; i < k; ++i) {
    const Lanes* pivot_row = factor + packed(side, i, 0);
    const Lanes squares = gram[packed(side, i, i)];
    rank_margin = min(rank_margin, pivot_row[i] - rank_tolerance * squares);
    comfort_margin = min(comfort_margin, pivot_row[i] - comfort * squares);
    eliminate(side, i, reciprocal(pivot_row[i]), factor);
  }
  return {select(rank_margin > 0.0, -factor[packed(side, k, k)], not_a_number()),
          comfort_margin > 0.0};
}

/// Adds a row to a factor in O(k^2), by Gentleman's (1973) square-root-free rotations. Returns how
/// much the row adds to the residual sum of squares, and leaves `row` overwritten. The row has the
/// weight 1 / inflation, which may be negative.
TARMA_INLINE Lanes update_factor(int k, Lanes* __restrict row, Lanes* __restrict factor,
                                 Lanes inflation = all(1.0)) {
  const int side = k + 1;
  Lanes weight = 1.0 / inflation;  // inflation gains z' A^-1 z, a regressor at a time
  TARMA_UNROLL
  for (int i = 0; i < k; ++i) {
    Lanes* factor_row = factor + packed(side, i, 0);
    const Lanes value = row[i];
    const Lanes gain = value * factor_row[i];
    const Lanes rescaled = factor_row[i] * inflation;
    inflation += gain * value;
    weight = reciprocal(inflation);
    factor_row[i] = rescaled * weight;
    const Lanes step = gain * weight;
    TARMA_UNROLL
    for (int j = i + 1; j < side; ++j) {
      row[j] -= value * factor_row[j];
      factor_row[j] += step * row[j];
    }
  }
  return weight * row[k] * row[k];
}

/// The least-squares coefficients of the response.
TARMA_INLINE void solve(int k, const Lanes* __restrict factor, Lanes* __restrict coefficients) {
  const int side = k + 1;
  for (int i = k - 1; i >= 0; --i) {
    Lanes value = factor[packed(side, i, k)];
    for (int j = i + 1; j < k; ++j) value -= factor[packed(side, i, j)] * coefficients[j];
    coefficients[i] = value;
  }
}

/// Replaces the first k entries of `vector` by L^-1 times them. A factor of doubles serves all
/// lanes.
template <class Entry>
TARMA_INLINE void forward_substitute(int k, const Entry* __restrict factor,
                                     Lanes* __restrict vector) {
  const int side = k + 1;
  TARMA_UNROLL
  for (int i = 0; i < k; ++i) {
    const Lanes value = vector[i];
    TARMA_UNROLL
    for (int j = i + 1; j < k; ++j) vector[j] -= factor[packed(side, i, j)] * value;
  }
}

}  // namespace tarma::detail::inline TARMA_WIDTH
