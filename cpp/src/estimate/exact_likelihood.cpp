#include "estimate/exact_likelihood.hpp"

#include <algorithm>
#include <numeric>

#include "data/checks.hpp"
#include "data/suspects.hpp"
#include "kernels/bootstrap/likelihood.hpp"
#include "kernels/bootstrap/refit.hpp"
#include "support/memory.hpp"

namespace tarma::detail {

double maximise_exact_likelihood(const Sample& sample, Index start, Index k, double* coefficients,
                                 double* score, Monitor& monitor) {
  const std::vector<double>& x = sample.series.values;
  const int order = static_cast<int>(k) - 1;
  const Index rows = std::ssize(x) - start;
  Scratch scratch;
  Arena arena(scratch.workspace(small_matrix_bytes(order)));
  const auto first = x.begin() + start;
  const Moments moments{std::accumulate(first, x.end(), 0.0), arena.take(order + 1),
                        arena.take(order)};
  for (int lag = 0; lag <= order; ++lag) {
    checkpoint(monitor);
    moments.products[lag] = std::inner_product(first, x.end(), first - lag, 0.0);
  }
  std::copy_n(x.rbegin(), order, moments.latest);

  const double variance =
      fit_exact_likelihood(order, x.data(), start, rows, moments, coefficients, arena, monitor);
  if (std::isnan(variance)) {
    throw NumericalFailure(
        "the exact likelihood has no maximum among stationary models, as happens with a strong "
        "trend or an order too high for the series. " +
        blame_suspect(sample.x) + "Use least squares for the null fit");
  }
  double* gram = arena.take(triangle_size(order + 2));
  lagged_gram(order, rows, x.data() + start, moments, gram);
  total_score(order + 1, gram, coefficients, score);
  return variance;
}

}  // namespace tarma::detail
