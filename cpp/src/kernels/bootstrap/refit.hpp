// The least-squares AR fit of each resample, from its moments in O(order^2).
#pragma once

#include "kernels/bootstrap/generate.hpp"
#include "kernels/regression/gram.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Of a series that is already there, from its first row on. They live in the arena.
template <class Size>
Moments moments_of(Size size, const Lanes* x, Index rows, Arena& arena) {
  const int order = size;
  Moments moments{Lanes{}, arena.take(order + 1), arena.take(order)};
  auto products = make_vector(successor(size), arena);
  Lanes sum{};
  for (Index t = 0; t < rows; ++t) {
    sum += x[t];
    TARMA_UNROLL_FULLY
    for (int lag = 0; lag <= order; ++lag) products[lag] += x[t] * x[t - lag];
  }
  moments.sum = sum;
  for (int lag = 0; lag <= order; ++lag) moments.products[lag] = products[lag];
  for (int j = 0; j < order; ++j) moments.latest[j] = x[rows - 1 - j];
  return moments;
}

/// The Gram matrix of (1, x[t-1], ..., x[t-order], x[t]) over the rows. The values that precede
/// them lie before `first_row`, and may be the same in every lane.
template <class Value>
void lagged_gram(int order, Index rows, const Value* first_row, const Moments& moments,
                 Lanes* gram) {
  const int side = order + 2;
  const auto entry = [&](int lag, int longer_lag) -> Lanes& {
    if (lag == 0) return gram[packed(side, longer_lag == 0 ? side - 1 : longer_lag, side - 1)];
    return gram[packed(side, lag, longer_lag)];
  };
  // One more lag on both sides gains a product at the start and loses one at the end.
  for (int gap = 0; gap <= order; ++gap) {
    Lanes sum = moments.products[gap];
    entry(0, gap) = sum;
    for (int lag = 0; lag + gap < order; ++lag) {
      sum += first_row[-1 - lag] * first_row[-1 - lag - gap] -
             moments.latest[lag] * moments.latest[lag + gap];
      entry(lag + 1, lag + 1 + gap) = sum;
    }
  }
  Lanes sum = moments.sum;
  gram[0] = all(static_cast<double>(rows));
  gram[side - 1] = sum;
  for (int lag = 0; lag < order; ++lag) {
    sum += first_row[-1 - lag] - moments.latest[lag];
    gram[lag + 1] = sum;
  }
}

/// The k coefficients that a Gram matrix gives; NaN where it is singular.
template <class Size>
void fit_gram(Size k, const Lanes* gram, Lanes* coefficients, Arena arena) {
  auto factor = make_triangle(successor(k), arena);
  const Mask regular = is_number(factorise(k, gram, factor).explained);
  solve(k, factor, coefficients);
  for (int i = 0; i < k; ++i) coefficients[i] = select(regular, coefficients[i], not_a_number());
}

/// The sum of z e over all rows, for the residuals e of any coefficients.
inline void total_score(int k, const Lanes* gram, const Lanes* coefficients, Lanes* score) {
  for (int i = 0; i < k; ++i) {
    score[i] = gram[packed(k + 1, i, k)];
    for (int j = 0; j < k; ++j) {
      score[i] -= gram[i < j ? packed(k + 1, i, j) : packed(k + 1, j, i)] * coefficients[j];
    }
  }
}

}  // namespace tarma::detail::inline TARMA_WIDTH
