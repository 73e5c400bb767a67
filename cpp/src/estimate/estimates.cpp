#include "estimate/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "data/checks.hpp"
#include "estimate/least_squares.hpp"
#include "estimate/tarma_search.hpp"
#include "kernels/tarma/tarma_residuals.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

/// Coefficients that are estimated together, in standardised units: one regime of a TAR model, or
/// both of a TARMA model.
struct Block {
  std::vector<double> params;
  std::vector<double> inverse_gram;
  /// The sum of e^2 w w', with w = (J'J)^-1 times a row of J. Empty unless HC0 is asked for.
  std::vector<double> sandwich;

  Block(const LeastSquares& regression, int size, Covariance cov_type) {
    if (regression.independent_regressors() < size) {
      throw NumericalFailure(
          "the coefficients are not identified at the chosen threshold: some terms do the work of "
          "others. Use fewer lags");
    }
    if (size == 0) return;
    params = regression.coefficients();
    inverse_gram = regression.inverse_gram();
    if (cov_type == Covariance::hc0) sandwich.resize(inverse_gram.size());
    influence_.resize(size);
  }

  template <class Entry>
  void add_to_sandwich(Entry entry, double residual) {
    if (sandwich.empty()) return;
    const int k = static_cast<int>(influence_.size());
    for (int i = 0; i < k; ++i) {
      influence_[i] = 0.0;
      for (int j = 0; j < k; ++j) influence_[i] += inverse_gram[i * k + j] * entry(j) * residual;
      for (int j = 0; j <= i; ++j) {
        sandwich[j * k + i] = sandwich[i * k + j] += influence_[i] * influence_[j];
      }
    }
  }

  /// The standard error of the combination with these weights, which start at coefficient `first`.
  [[nodiscard]] double standard_error(int first, std::span<const double> weights,
                                      double sigma2) const {
    const std::vector<double>& covariance = sandwich.empty() ? inverse_gram : sandwich;
    double variance = 0.0;
    for (std::size_t i = 0; i < weights.size(); ++i) {
      for (std::size_t j = 0; j < weights.size(); ++j) {
        variance += weights[i] * weights[j] * covariance[(first + i) * params.size() + first + j];
      }
    }
    return std::sqrt(std::abs(variance) * (sandwich.empty() ? sigma2 : 1.0));
  }

 private:
  std::vector<double> influence_;
};

/// Writes the residuals of the regime's own rows.
Block fit_tar_regime(const FitRows& rows, const RegimeDesign& regime, bool lower,
                     Covariance cov_type, FitResult& result, Monitor& monitor) {
  std::vector<std::uint32_t> members(rows.count + 1);
  Index count = 0;
  for (Index t = 0; t < rows.count; ++t) {
    members[count] = static_cast<std::uint32_t>(t);
    count += static_cast<Index>((rows.variable[t] <= result.model.threshold) == lower);
  }
  const int k = regime.terms();
  const auto entry = [&](Index i, int j) { return regime.entry(rows.first_row + members[i], j); };
  Block block(LeastSquares::of(count, k, monitor, entry), k, cov_type);
  for_rows(0, count, monitor, [&](Index i) {
    double residual = entry(i, k);
    for (int j = 0; j < k; ++j) residual -= block.params[j] * entry(i, j);
    result.residuals[members[i]] = residual;
    block.add_to_sandwich([&](int j) { return entry(i, j); }, residual);
    return true;
  });
  return block;
}

Block describe_tarma(const FitRows& rows, const FitDesign& design,
                     const std::vector<double>& params, Covariance cov_type, FitResult& result,
                     Monitor& monitor) {
  const TarmaTerms terms(design);
  const TarmaJob job = terms.job(rows, monitor);
  const int k = job.n_terms;
  Scratch scratch;
  const Arena arena(scratch.workspace(tarma_residual_bytes(k, job.longest_ma)));
  LeastSquares jacobian(rows.count, k, monitor);
  tarma_rows(k, job, result.model.threshold, params.data(), arena,
             [&](const double* row) { jacobian.add([&](int j) { return row[j]; }); });
  Block block(jacobian, k, cov_type);
  block.params = params;
  Index t = 0;
  tarma_rows(k, job, result.model.threshold, params.data(), arena, [&](const double* row) {
    result.residuals[t++] = row[k];
    block.add_to_sandwich([&](int j) { return row[j]; }, row[k]);
  });
  return block;
}

/// Appends the regime's coefficients, which start at `first` in the block, in the data's units.
Regime report_regime(const Standardised& series, const RegimeDesign& design, const Block& block,
                     int first, double sigma2, FitResult& result) {
  Regime regime{.sigma = std::sqrt(result.sigma2)};
  int next = first + (design.intercept ? 1 : 0);
  if (design.intercept) {
    const auto ar = block.params.begin() + next;
    const double persistence = std::accumulate(ar, ar + std::ssize(design.ar), 0.0);
    regime.constant = series.original_constant(block.params[first], persistence);
    std::vector<double> weights(design.linear_terms(), -series.centre / series.scale);
    weights[0] = 1.0;
    result.params.push_back(regime.constant);
    result.bse.push_back(series.scale * block.standard_error(first, weights, sigma2));
  }
  const auto report = [&](const std::vector<int>& lags, std::map<int, double>& terms) {
    const double alone[] = {1.0};
    for (const int lag : lags) {
      result.params.push_back(terms[lag] = block.params[next]);
      result.bse.push_back(block.standard_error(next++, alone, sigma2));
    }
  };
  report(design.ar, regime.ar);
  report(design.ma, regime.ma);
  return regime;
}

}  // namespace

void estimate(const Standardised& series, const FitRows& rows, const FitDesign& design,
              const std::vector<double>& tarma_params, Covariance cov_type, FitResult& result,
              Monitor& monitor) {
  result.nobs = rows.count;
  result.residuals.resize(rows.count);
  std::vector<Block> blocks;
  if (design.has_ma()) {
    blocks.push_back(describe_tarma(rows, design, tarma_params, cov_type, result, monitor));
  } else {
    blocks.push_back(fit_tar_regime(rows, design.lower, true, cov_type, result, monitor));
    blocks.push_back(fit_tar_regime(rows, design.upper, false, cov_type, result, monitor));
  }

  double ssr = 0.0;
  for (double& residual : result.residuals) {
    ssr += residual * residual;
    residual *= series.scale;
  }
  if (series.is_rounding(ssr, rows.count)) {
    throw InvalidSeries(
        "the series is exactly linear in its own past within each regime, so there is no noise to "
        "estimate. Check that it is the measured series, and not a time index or a formula");
  }
  const double sigma2 = ssr / static_cast<double>(rows.count);
  result.ssr = ssr * series.scale * series.scale;
  result.sigma2 = sigma2 * series.scale * series.scale;
  result.model.lower = report_regime(series, design.lower, blocks.front(), 0, sigma2, result);
  result.model.upper = report_regime(series, design.upper, blocks.back(),
                                     design.has_ma() ? design.lower.terms() : 0, sigma2, result);
}

}  // namespace tarma::detail
