// Columns with a value for each row and lane, and Gram-Schmidt on them.
#pragma once

#include "kernels/general/job.hpp"
#include "kernels/lanes/storage.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

struct Columns {
  /// Each has room for one value of padding, which is zero.
  Columns(int count, Index rows, Arena& arena)
      : stride(rows + 1), values(arena.take(count * stride)) {
    for (int j = 0; j < count; ++j) (*this)[j][rows] = Lanes{};
  }
  [[nodiscard]] TARMA_INLINE Lanes* operator[](int column) const {
    return values + column * stride;
  }

  Index stride;
  Lanes* values;
};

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

inline void subtract(Lanes factor, const Lanes* __restrict a, Lanes* __restrict from, Index rows) {
  for (Index i = 0; i < rows; ++i) from[i] -= factor * a[i];
}

inline void copy(const Lanes* __restrict from, Lanes* __restrict to, Index rows) {
  for (Index i = 0; i < rows; ++i) to[i] = from[i];
}

/// A pass over a short column takes less time than asking whether to stop.
TARMA_INLINE void checkpoint_if_long(Index rows, Monitor& monitor) {
  if (rows > 8192) checkpoint(monitor);
}

/// Takes from `column` its projection on the first `count` orthonormal columns of the basis, and
/// returns the squares of that projection.
inline Lanes remove_projection(const Columns& basis, int count, Lanes* column, Index rows,
                               Monitor& monitor) {
  Lanes removed{};
  for (int j = 0; j < count; ++j) {
    checkpoint_if_long(rows, monitor);
    const Lanes overlap = dot(basis[j], column, rows);
    subtract(overlap, basis[j], column, rows);
    removed += overlap * overlap;
  }
  return removed;
}

/// Makes column j orthonormal to those before it, or zero if it depends on them.
inline void extend_basis(const Columns& basis, int j, Index rows, Monitor& monitor) {
  Lanes* column = basis[j];
  const Lanes removed = remove_projection(basis, j, column, rows, monitor);
  const Lanes left = dot(column, column, rows);
  const Lanes scale = select(left > basis_tolerance * removed, 1.0 / sqrt(left), Lanes{});
  for (Index i = 0; i < rows; ++i) column[i] *= scale;
}

}  // namespace tarma::detail::inline TARMA_WIDTH
