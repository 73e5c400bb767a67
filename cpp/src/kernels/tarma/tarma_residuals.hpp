// The residuals of a TARMA model and their derivatives, from one recursion.
#pragma once

#include "kernels/lanes/storage.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// Past rows are kept in a ring, whose length is a power of two.
constexpr int history_length(int longest_ma) {
  int length = 1;
  while (length <= longest_ma) length *= 2;
  return length;
}

constexpr std::size_t tarma_residual_bytes(int n_terms, int longest_ma) {
  return static_cast<std::size_t>(history_length(longest_ma) * (n_terms + 1)) * sizeof(Lanes) +
         small_matrix_bytes(n_terms);
}

/// Calls visit(row, in_lower) for each row in turn. A row holds minus the derivative of the
/// residual in each of the k coefficients, and then the residual: the regression of a Gauss-Newton
/// step.
template <class Size, class Visit>
TARMA_INLINE void tarma_rows(Size size, const TarmaJob& job, Lanes threshold, const Lanes* params,
                             Arena arena, Visit visit) {
  const int k = size;
  const int side = k + 1;
  const Index ring = history_length(job.longest_ma) - 1;
  Lanes* history = make_vector(history_length(job.longest_ma) * side, arena);
  auto row = make_vector(successor(size), arena);
  const Term* terms = job.terms;
  const double* x = job.series;
  const auto earlier = [&](Index t, int lag)
                           TARMA_INLINE_LAMBDA { return history + ((t - lag) & ring) * side; };

  for_rows(0, job.rows, *job.monitor, [&](Index number) TARMA_INLINE_LAMBDA {
    const Index t = job.times[number];
    if (number > 0 && t - job.times[number - 1] > 1) [[unlikely]] {
      for (int lag = 1; lag <= job.longest_ma && t - lag > job.times[number - 1]; ++lag) {
        for (int c = 0; c < side; ++c) earlier(t, lag)[c] = Lanes{};
      }
    }
    const Lanes in_lower =
        select(all(job.threshold_variable[number]) <= threshold, all(1.0), Lanes{});
    const Lanes by_regime[] = {all(1.0), in_lower, 1.0 - in_lower};
    const Lanes* applies = by_regime + 1;
    row[k] = all(x[t]);
    TARMA_UNROLL
    for (int i = 0; i < k; ++i) {
      const auto [kind, index] = terms[i].regressor;
      row[i] = applies[terms[i].regime];
      if (kind == Regressor::error) {
        row[i] *= earlier(t, index)[k];
        continue;
      }
      if (kind != Regressor::constant) {
        row[i] *= kind == Regressor::lag ? x[t - index] : job.covariates[index][t];
      }
      row[k] -= params[i] * row[i];
    }
    // The MA terms filter the residual and every derivative alike.
    for (int i = 0; i < job.n_ma; ++i) {
      const int term = job.ma_terms[i];
      const Lanes weight = params[term] * applies[terms[term].regime];
      const Lanes* past = earlier(t, terms[term].regressor.index);
      TARMA_UNROLL
      for (int c = 0; c < side; ++c) row[c] -= weight * past[c];
    }
    Lanes* now = earlier(t, 0);
    TARMA_UNROLL
    for (int c = 0; c < side; ++c) now[c] = row[c];
    visit(static_cast<const Lanes*>(row), in_lower);
    return true;
  });
}

}  // namespace tarma::detail::inline TARMA_WIDTH
