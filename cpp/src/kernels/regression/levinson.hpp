// The Levinson recursion run backwards, from a lag polynomial to its reflection coefficients.
#pragma once

#include "kernels/lanes/lanes.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Lowers 1 + a[1] B + ... + a[order] B^order by one order, in place. Returns 1 - a[order]^2, which
/// is positive at every order exactly when all roots lie outside the unit circle.
TARMA_INLINE Lanes step_down(int order, Lanes* a) {
  const Lanes reflection = a[order];
  const Lanes remainder = 1.0 - reflection * reflection;
  if (order == 1) return remainder;
  const Lanes scale = reciprocal(remainder);
  for (int i = 1, j = order - 1; i <= j; ++i, --j) {
    const Lanes low = a[i];
    const Lanes high = a[j];
    a[i] = (low - reflection * high) * scale;
    a[j] = (high - reflection * low) * scale;
  }
  return remainder;
}

/// Where every reflection coefficient is below `bound` in size. Overwrites the polynomial.
inline Mask is_stable(int order, Lanes* a, double bound = 1.0) {
  Mask stable = all(1.0) > 0.0;
  for (; order > 0; --order) stable = both(stable, step_down(order, a) > 1.0 - bound * bound);
  return stable;
}

}  // namespace tarma::detail::inline TARMA_WIDTH
