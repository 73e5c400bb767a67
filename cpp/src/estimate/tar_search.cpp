#include "estimate/tar_search.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/least_squares.hpp"
#include "kernels/regression/rows.hpp"
#include "kernels/regression/sweep.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

/// Sorted rows with any lags. The response is the residual of a rough linear fit: the SSR is the
/// same as that of x[t], but is no longer a small difference of large sums.
struct LaggedRows {
  const double* first_row;
  const std::uint32_t* order;
  Index rows;
  int constants;
  const int* lags;
  const double* rough_fit;

  TARMA_INLINE void load(int k, Index position, double* row) const {
    const double* now = first_row + order[position];
    double residual = *now;
    TARMA_UNROLL
    for (int j = 0; j < k; ++j) {
      row[j] = j < constants ? 1.0 : now[-lags[j - constants]];
      residual -= rough_fit[j] * row[j];
    }
    row[k] = residual;
  }

  TARMA_INLINE void look_ahead(int /*k*/, Index position, Index step) const {
    const Index ahead = position_ahead(position, step, rows);
    if (ahead < 0) return;
    prefetch(first_row + order[ahead]);
    prefetch(first_row + order[ahead] - 2);
  }
};

std::vector<double> rough_fit(const FitRows& rows, const RegimeDesign& regime, Monitor& monitor) {
  const int k = regime.linear_terms();
  const Index step = rows.count / 4096 + 1;
  const LeastSquares fit = LeastSquares::of(rows.count / step, k, monitor, [&](Index i, int j) {
    return regime.entry(rows.first_row + i * step, j);
  });
  return k > 0 && fit.independent_regressors() == k ? fit.coefficients() : std::vector<double>(k);
}

/// Adds one regime's SSR to each entry of the profile.
void add_regime(const FitRows& rows, const RegimeDesign& regime, bool upper,
                const Candidates& candidates, std::vector<double>& profile, Monitor& monitor) {
  if (profile.empty()) return;
  const std::vector<double> rough = rough_fit(rows, regime, monitor);
  const LaggedRows sorted{rows.first_row,           candidates.order.data(), rows.count,
                          regime.intercept ? 1 : 0, regime.ar.data(),        rough.data()};
  const Walk walk = upper ? upper_walk(candidates.window, rows.count, regime.intercept)
                          : lower_walk(candidates.window, regime.intercept);
  Scratch scratch;
  const Arena arena(scratch.workspace(small_matrix_bytes(regime.linear_terms())));
  double* ssr = profile.data();
  with_size<1, 4>(regime.linear_terms(), [&](auto k) {
    sweep(k, sorted, walk, ssr, nullptr, arena, monitor, [ssr](const RegimeFit& fit) {
      ssr[fit.candidate] += std::abs(fit.squares - fit.explained);
    });
  });
  for (Index i = 0; i < candidates.size(); ++i) {
    const Index size = candidates.window.first + i;
    if ((upper ? rows.count - size : size) < regime.fewest_rows()) profile[i] = NAN;
  }
}

/// The regime at each order that may be chosen, or just itself.
std::vector<RegimeDesign> alternatives(const RegimeDesign& widest, bool chosen) {
  if (!chosen) return {widest};
  std::vector<RegimeDesign> regimes;
  for (int order = 1; order <= std::ssize(widest.ar); ++order) {
    regimes.push_back({widest.intercept, lags_up_to(order), {}});
  }
  return regimes;
}

}  // namespace

Candidates fit_candidates(const FitRows& rows, const FitOptions& options, const FitDesign& design,
                          Monitor& monitor) {
  const Index lower = design.lower.fewest_rows();
  const Index upper = design.upper.fewest_rows();
  if (options.threshold)
    return Candidates::at(*options.threshold, rows.variable, rows.count, lower, upper);
  return {rows.variable, rows.count, options.trim, lower, upper, monitor};
}

std::vector<double> linear_profile(const FitRows& rows, const FitDesign& design,
                                   const Candidates& candidates, Monitor& monitor) {
  std::vector<double> profile = candidates.marks;
  add_regime(rows, design.lower, false, candidates, profile, monitor);
  add_regime(rows, design.upper, true, candidates, profile, monitor);
  return profile;
}

Index least(const std::vector<double>& profile) {
  Index best = -1;
  double smallest = INFINITY;
  for (Index i = 0; i < std::ssize(profile); ++i) {
    if (profile[i] < smallest) {
      smallest = profile[i];
      best = i;
    }
  }
  return best;
}

FitDesign choose_orders(std::span<const FitRows> delays, const FitOptions& options,
                        const FitDesign& widest, Monitor& monitor) {
  const auto lowers = alternatives(widest.lower, options.lower.ar_criterion.has_value());
  const auto uppers = alternatives(widest.upper, options.upper.ar_criterion.has_value());
  const Criterion criterion =
      options.lower.ar_criterion.value_or(options.upper.ar_criterion.value_or(Criterion::aic));
  const FitDesign narrowest{lowers.front(), uppers.front()};
  FitDesign best = narrowest;
  double best_value = INFINITY;
  for (const FitRows& rows : delays) {
    const Candidates candidates = fit_candidates(rows, options, narrowest, monitor);
    std::vector<std::vector<double>> lower_ssr(lowers.size());
    for (std::size_t i = 0; i < lowers.size(); ++i) {
      lower_ssr[i] = candidates.marks;
      add_regime(rows, lowers[i], false, candidates, lower_ssr[i], monitor);
    }
    for (const RegimeDesign& upper : uppers) {
      std::vector<double> upper_ssr = candidates.marks;
      add_regime(rows, upper, true, candidates, upper_ssr, monitor);
      for (std::size_t i = 0; i < lowers.size(); ++i) {
        checkpoint(monitor);
        double ssr = INFINITY;
        for (Index c = 0; c < candidates.size(); ++c)
          ssr = min(lower_ssr[i][c] + upper_ssr[c], ssr);
        const double value = static_cast<double>(rows.count) * std::log(ssr) +
                             penalty(criterion, rows.count) * (lowers[i].terms() + upper.terms());
        if (value < best_value) {
          best_value = value;
          best = {lowers[i], upper};
        }
      }
    }
  }
  return best;
}

}  // namespace tarma::detail
