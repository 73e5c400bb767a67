// Columns with a value for each row and lane, and Gram-Schmidt on them.
#pragma once

#include "kernels/general/job.hpp"
#include "kernels/regression/gram.hpp"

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
  /// The columns from this one on.
  [[nodiscard]] Columns from(int column) const {
    Columns rest = *this;
    rest.values = (*this)[column];
    return rest;
  }

  Index stride;
  Lanes* values;
};

inline void subtract(Lanes factor, const Lanes* __restrict a, Lanes* __restrict from, Index rows) {
  for (Index i = 0; i < rows; ++i) from[i] -= factor * a[i];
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
