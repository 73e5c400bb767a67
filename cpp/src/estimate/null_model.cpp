#include "estimate/null_model.hpp"

#include <cmath>
#include <numeric>

#include "data/checks.hpp"
#include "estimate/least_squares.hpp"
#include "kernels/bootstrap/likelihood.hpp"
#include "kernels/bootstrap/refit.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

LeastSquares autoregression(const std::vector<double>& x, int order, Index start,
                            Monitor& monitor) {
  return LeastSquares::of(std::ssize(x) - start, order + 1, monitor, [&](Index row, int j) {
    return j == 0 ? 1.0 : x[start + row - (j <= order ? j : 0)];
  });
}

void switch_to_exact_likelihood(const std::vector<double>& x, Index start, NullModel& model,
                                Monitor& monitor) {
  const int order = model.order();
  const Index rows = std::ssize(x) - start;
  const std::size_t bytes = small_matrix_bytes(order);
  Scratch scratch;
  Arena arena(scratch.workspace(bytes));
  const auto first = x.begin() + start;
  const Moments moments{std::accumulate(first, x.end(), 0.0), arena.take(order + 1),
                        arena.take(order)};
  for (int lag = 0; lag <= order; ++lag) {
    checkpoint(monitor);
    moments.products[lag] = std::inner_product(first, x.end(), first - lag, 0.0);
  }
  std::copy_n(x.rbegin(), order, moments.latest);

  model.variance = fit_exact_likelihood(order, x.data(), start, rows, moments,
                                        model.coefficients.data(), arena, monitor);
  if (std::isnan(model.variance)) {
    throw NumericalFailure(
        "the exact likelihood has no maximum among stationary models, as happens with a strong "
        "trend or an order too high for the series. Use least squares for the null fit");
  }
  double* gram = arena.take(triangle_size(order + 2));
  lagged_gram(order, rows, x.data() + start, moments, gram);
  model.total_score.resize(order + 1);
  total_score(order + 1, gram, model.coefficients.data(), model.total_score.data());
}

}  // namespace

bool NullModel::is_stationary() const {
  std::vector<double> polynomial;
  polynomial.reserve(coefficients.size());
  for (const double coefficient : coefficients) polynomial.push_back(-coefficient);
  return is_stable(order(), polynomial.data());
}

Regime NullModel::in_original_units(const Standardised& series) const {
  Regime regime{.sigma = series.scale * std::sqrt(variance)};
  double persistence = 0.0;
  for (int lag = 1; lag <= order(); ++lag) persistence += regime.ar[lag] = coefficients[lag];
  regime.constant = series.original_constant(coefficients[0], persistence);
  return regime;
}

int choose_order(const Standardised& series, Criterion criterion, int max_order, Monitor& monitor) {
  const Index rows = std::ssize(series.values) - max_order;
  const LeastSquares fit = autoregression(series.values, max_order, max_order, monitor);
  const int highest = fit.independent_regressors() - 1;
  int best_order = 1;
  double best = INFINITY;
  for (int order = 1; order <= highest; ++order) {
    const double ssr = fit.ssr(order + 1);
    if (series.is_rounding(ssr, rows)) return order;
    const double value =
        static_cast<double>(rows) * std::log(ssr) + penalty(criterion, rows) * order;
    if (value < best) {
      best = value;
      best_order = order;
    }
  }
  return best_order;
}

NullModel fit_null(const Standardised& series, int order, Index start, NullFit method,
                   Monitor& monitor) {
  const std::vector<double>& x = series.values;
  const Index rows = std::ssize(x) - start;
  const LeastSquares fit = autoregression(x, order, start, monitor);
  const int independent = fit.independent_regressors();
  // A straight line has noise at order 0, where a threshold would only split the trend.
  if (series.is_rounding(fit.ssr(independent), rows) || (order == 0 && series.is_straight_line())) {
    throw InvalidSeries(
        "the series is constant or exactly linear in its own past, to within rounding, so there is "
        "no noise to test. Check that it is the measured series, and not a time index or a "
        "formula");
  }
  if (independent <= order) {
    throw InvalidSeries(message("lag ", independent, " of the series is constant or an exact ",
                                "linear function of the earlier lags. Use a lower order"));
  }

  NullModel model{fit.coefficients(),
                  std::vector<double>(rows),
                  fit.ssr(order + 1) / static_cast<double>(rows - order - 1),
                  {}};
  if (method == NullFit::mle) switch_to_exact_likelihood(x, start, model, monitor);
  for_rows(0, rows, monitor, [&](Index row) {
    double residual = x[start + row] - model.coefficients[0];
    for (int lag = 1; lag <= order; ++lag)
      residual -= model.coefficients[lag] * x[start + row - lag];
    model.residuals[row] = residual;
    return true;
  });
  return model;
}

}  // namespace tarma::detail
