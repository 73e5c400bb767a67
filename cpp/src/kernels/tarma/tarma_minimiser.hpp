// Levenberg-Marquardt for TARMA models, one threshold or start in each lane. Each regime's MA
// polynomial is kept invertible.
#pragma once

#include "kernels/regression/gram.hpp"
#include "kernels/regression/levinson.hpp"
#include "kernels/tarma/tarma_residuals.hpp"

namespace tarma::detail::inline TARMA_WIDTH {

/// No reflection coefficient of an MA polynomial may reach this. For one MA term, it is the
/// coefficient itself.
inline constexpr double invertibility_bound = 0.999;

/// Whether one regime's MA polynomial is within the bound, for the coefficients param(i).
/// `polynomial` is scratch for longest_ma + 1 values.
template <class Param>
Mask is_invertible(const TarmaJob& job, bool lower, Param param, double bound, Lanes* polynomial) {
  int order = 0;
  for (int i = 0; i < job.n_ma; ++i) {
    const Term& term = job.terms[job.ma_terms[i]];
    if (term.lower != lower) continue;
    while (order < term.lag) polynomial[++order] = Lanes{};
    polynomial[term.lag] = param(job.ma_terms[i]);
  }
  return is_stable(order, polynomial, bound);
}

class TarmaMinimiser {
 public:
  static std::size_t bytes(const TarmaJob& job) {
    return tarma_residual_bytes(job.n_terms, job.longest_ma) +
           static_cast<std::size_t>(job.longest_ma) * sizeof(Lanes);
  }

  TarmaMinimiser(const TarmaJob& job, Arena& arena)
      : job_(job),
        k_(job.n_terms),
        params_(arena.take(k_)),
        trial_(arena.take(k_)),
        step_(arena.take(k_)),
        polynomial_(arena.take(job.longest_ma + 1)),
        gram_(make_triangle(k_ + 1, arena)),
        trial_gram_(make_triangle(k_ + 1, arena)),
        system_(make_triangle(k_ + 1, arena)),
        factor_(make_triangle(k_ + 1, arena)) {}

  /// Solves up to lane_count problems. No lane's result depends on the others.
  void run(TarmaProblem* problems, int count, Arena arena) {
    const auto problem = [&](int l) -> TarmaProblem& { return problems[l < count ? l : 0]; };
    const auto threshold = from_lanes<Lanes>([&](int l) { return problem(l).threshold; });
    for (int i = 0; i < k_; ++i) {
      params_[i] = from_lanes<Lanes>([&](int l) { return problem(l).params[i]; });
    }
    const Mask converged = minimise(threshold, arena);
    for (int l = 0; l < count; ++l) {
      for (int i = 0; i < k_; ++i) problems[l].params[i] = lane(params_[i], l);
      problems[l].ssr = lane(ssr(gram_), l);
      problems[l].converged = is_set(converged, l);
    }
  }

 private:
  [[nodiscard]] int at(int i, int j) const { return packed(k_ + 1, i, j); }
  [[nodiscard]] Lanes ssr(const Lanes* gram) const { return gram[at(k_, k_)]; }

  Mask minimise(Lanes threshold, Arena arena) {
    constexpr double least_damping = 1e-9;
    evaluate(threshold, params_, gram_, arena);
    Mask active = ssr(gram_) < 1e300;
    Mask converged = all(0.0) > 0.0;
    Lanes damping = all(1e-4);
    Lanes growth = all(2.0);
    for (int iteration = 0; iteration < job_.max_iterations && any(active); ++iteration) {
      checkpoint(*job_.monitor);
      // Given the MA terms the model is linear, so the first step solves the rest exactly.
      const bool first = iteration == 0;
      const Lanes promised = propose(first ? all(least_damping) : damping, first);
      evaluate(threshold, trial_, trial_gram_, arena);
      const Lanes achieved = ssr(gram_) - ssr(trial_gram_);
      const Mask accept = both(active, achieved > 0.0);
      for (int i = 0; i < k_; ++i) params_[i] = select(accept, trial_[i], params_[i]);
      for (int i = 0; i < triangle_size(k_ + 1); ++i) {
        gram_[i] = select(accept, trial_gram_[i], gram_[i]);
      }
      if (first) continue;

      converged = either(converged, both(active, abs(promised) <= job_.tolerance * ssr(gram_)));
      active = both(active, negate(converged));
      // Nielsen's (1999) rule: damp less when the step did what it promised.
      const Lanes agreement = 2.0 * achieved / abs(promised) - 1.0;
      const Lanes change = max(1.0 - agreement * agreement * agreement, all(0.2));
      damping = max(damping * select(accept, change, growth), all(least_damping));
      growth = select(accept, all(2.0), min(2.0 * growth, all(1e3)));
      damping = min(damping, all(1e20));
    }
    return converged;
  }

  void evaluate(Lanes threshold, const Lanes* params, Lanes* out, Arena arena) const {
    with_size<4, 8>(k_, [&](auto k) { evaluate_size(k, threshold, params, out, arena); });
  }

  template <class Size>
  void evaluate_size(Size k, Lanes threshold, const Lanes* params, Lanes* out, Arena arena) const {
    auto gram = make_triangle(successor(k), arena);
    tarma_rows(k, job_, threshold, params, arena, [&](const Lanes* row) TARMA_INLINE_LAMBDA {
      add_outer_product(successor(k), row, gram);
    });
    for (int i = 0; i < triangle_size(k + 1); ++i) out[i] = gram[i];
  }

  /// Sets the trial point, and returns the fall in SSR that the linearised model promises.
  Lanes propose(Lanes damping, bool hold_ma) {
    for (int i = 0; i < triangle_size(k_ + 1); ++i) system_[i] = gram_[i];
    for (int i = 0; i < k_; ++i) system_[at(i, i)] = gram_[at(i, i)] * (1.0 + damping) + 1e-200;
    const Mask everywhere = all(1.0) > 0.0;
    if (hold_ma) {
      for (int i = 0; i < job_.n_ma; ++i) pin(job_.ma_terms[i], everywhere, Lanes{});
    }
    solve_step();
    // Stopping one regime at the boundary changes the step of the other, which may then cross.
    for (int round = 0; round < 2; ++round) {
      const bool lower_stopped = stop_at_boundary(true);
      const bool upper_stopped = stop_at_boundary(false);
      if (!lower_stopped && !upper_stopped) break;
      solve_step();
    }

    Lanes promised{};
    for (int i = 0; i < k_; ++i) {
      trial_[i] = params_[i] + step_[i];
      Lanes slope = 2.0 * gram_[at(i, k_)] - gram_[at(i, i)] * step_[i];
      for (int j = i + 1; j < k_; ++j) slope -= 2.0 * gram_[at(i, j)] * step_[j];
      promised += slope * step_[i];
    }
    return promised;
  }

  void solve_step() {
    factorise(k_, system_, factor_);
    solve(k_, factor_, step_);
  }

  /// Fixes one coefficient's step, so that the others are solved for given it.
  void pin(int term, Mask where, Lanes step) {
    for (int i = 0; i < k_; ++i) {
      if (i == term) continue;
      Lanes& coupling = system_[i < term ? at(i, term) : at(term, i)];
      system_[at(i, k_)] -= select(where, coupling * step, Lanes{});
      coupling = select(where, Lanes{}, coupling);
    }
    system_[at(term, term)] = select(where, all(1.0), system_[at(term, term)]);
    system_[at(term, k_)] = select(where, step, system_[at(term, k_)]);
  }

  /// Where the step takes a regime's MA terms across the boundary, pins them just inside it.
  bool stop_at_boundary(bool lower) {
    const auto inside = [&](Lanes share) {
      return is_invertible(
          job_, lower, [&](int i) { return params_[i] + share * step_[i]; }, invertibility_bound,
          polynomial_);
    };
    const Mask crossing = negate(inside(all(1.0)));
    if (!any(crossing)) return false;
    Lanes share{};
    double stride = 0.5;
    for (int halving = 0; halving < 24; ++halving, stride *= 0.5) {
      share = select(inside(share + stride), share + stride, share);
    }
    for (int i = 0; i < job_.n_ma; ++i) {
      const int term = job_.ma_terms[i];
      if (job_.terms[term].lower == lower) pin(term, crossing, share * step_[term]);
    }
    return true;
  }

  const TarmaJob& job_;
  int k_;
  Lanes* params_;
  Lanes* trial_;
  Lanes* step_;
  Lanes* polynomial_;
  Lanes* gram_;
  Lanes* trial_gram_;
  Lanes* system_;
  Lanes* factor_;
};

}  // namespace tarma::detail::inline TARMA_WIDTH
