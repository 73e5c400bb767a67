// The heteroskedasticity-robust LM path, s' V^-1 s, from running sums.
//
// The regressors are first transformed so that their Gram matrix over all rows is the identity,
// which changes no statistic. With A, B the sums of z z' and e^2 z z' over the lower regime, and H
// the latter over all rows, V = B - A B - B A + A H A = B + A T + (A T)', where T = H A / 2 - B.
#pragma once

#include "kernels/regression/sweep.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Fills the first k rows and columns of `system` with V.
TARMA_INLINE void robust_variance(int k, const Lanes* __restrict a, const Lanes* __restrict b,
                                  const Lanes* __restrict half_h, Lanes* __restrict t,
                                  Lanes* __restrict system) {
  const auto at = [&](int i, int j)
                      TARMA_INLINE_LAMBDA { return i < j ? packed(k, i, j) : packed(k, j, i); };
  TARMA_UNROLL
  for (int i = 0; i < k; ++i) {
    TARMA_UNROLL
    for (int j = 0; j < k; ++j) {
      Lanes sum = -b[at(i, j)];
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) sum += half_h[at(i, c)] * a[at(c, j)];
      t[j * k + i] = sum;
    }
  }
  TARMA_UNROLL
  for (int i = 0; i < k; ++i) {
    TARMA_UNROLL
    for (int j = i; j < k; ++j) {
      Lanes sum = b[at(i, j)];
      TARMA_UNROLL
      for (int c = 0; c < k; ++c) sum += a[at(i, c)] * t[j * k + c] + a[at(j, c)] * t[i * k + c];
      system[packed(k + 1, i, j)] = sum;
    }
  }
}

/// Replaces each entry of the path that is not NaN by the robust statistic, or by NaN where V is
/// singular. The residuals must be least-squares ones.
template <class Size, class Rows>
void robust_path(Size size, const Rows rows, Window window, Lanes* path, Arena arena,
                 Monitor& monitor) {
  const int k = size;
  const int side = k + 1;
  auto row = make_vector(successor(size), arena);
  auto system = make_triangle(successor(size), arena);
  auto factor = make_triangle(successor(size), arena);
  auto whitening = make_triangle(successor(size), arena);
  auto scale = make_vector(size, arena);
  auto weighted = make_vector(size, arena);
  auto score = make_vector(size, arena);
  auto a = make_triangle(size, arena);
  auto b = make_triangle(size, arena);
  auto half_h = make_triangle(size, arena);
  auto t = make_square(size, arena);

  for_rows(0, rows.rows, monitor, [&](Index position) TARMA_INLINE_LAMBDA {
    rows.look_ahead(k, position, 1);
    rows.load(k, position, row);
    add_outer_product(side, row, system);
    return true;
  });
  const Mask regular = is_number(factorise(k, system, whitening).explained);
  TARMA_UNROLL
  for (int i = 0; i < k; ++i) {
    scale[i] = select(regular, sqrt(whitening[packed(side, i, i)]), not_a_number());
  }
  const auto load = [&](Index position) TARMA_INLINE_LAMBDA {
    rows.look_ahead(k, position, 1);
    rows.load(k, position, row);
    forward_substitute(k, static_cast<const Lanes*>(whitening), row);
    TARMA_UNROLL
    for (int i = 0; i < k; ++i) {
      row[i] *= scale[i];
      weighted[i] = row[i] * row[k];
    }
  };

  for_rows(0, rows.rows, monitor, [&](Index position) TARMA_INLINE_LAMBDA {
    load(position);
    add_outer_product(k, weighted, half_h);
    return true;
  });
  for (int i = 0; i < triangle_size(k); ++i) half_h[i] *= 0.5;

  for_rows(0, window.last, monitor, [&](Index position) TARMA_INLINE_LAMBDA {
    load(position);
    add_outer_product(k, row, a);
    add_outer_product(k, weighted, b);
    TARMA_UNROLL
    for (int i = 0; i < k; ++i) score[i] += weighted[i];
    const Index candidate = position + 1 - window.first;
    if (candidate < 0 || !any(is_number(path[candidate]))) return true;

    if (k > 12) checkpoint(monitor);  // a block of these would take too long
    robust_variance(k, a, b, half_h, t, system);
    TARMA_UNROLL
    for (int i = 0; i < k; ++i) system[packed(side, i, k)] = score[i];
    Lanes statistic = factorise(k, system, factor).explained;
    // V is a difference, so a pivot means nothing unless it stands clear of what was subtracted.
    TARMA_UNROLL
    for (int i = 0; i < k; ++i) {
      const Lanes subtracted = b[packed(k, i, i)] * factor[packed(side, i, i)];
      statistic = select(subtracted < 1.0 / rank_tolerance, statistic, not_a_number());
    }
    path[candidate] = select(is_number(path[candidate]), statistic, not_a_number());
    return true;
  });
}

}  // namespace tarma::detail::inline TARMA_WIDTH
