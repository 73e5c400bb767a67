// The SSR has several local minima in the MA terms. So every threshold starts from each of a few
// fixed points, and only then tries what its neighbours found. A borrowed start can only lower its
// SSR, and nothing depends on the order in which threads finish.
#include "estimate/tarma_search.hpp"

#include <algorithm>
#include <cmath>

#include "estimate/invertible_step.hpp"
#include "estimate/threshold_profile.hpp"
#include "kernels/dispatch.hpp"
#include "kernels/tarma/tarma_minimiser.hpp"
#include "support/memory.hpp"

namespace tarma::detail {
namespace {

using Params = std::vector<double>;

/// A start for one threshold.
struct Attempt {
  Index candidate;
  const Params* start;
};

/// Zero, and then large coefficients of either sign on each regime's first and last MA lag.
std::vector<Params> cold_starts(const TarmaJob& job) {
  constexpr double large = 0.8;
  std::vector<Params> starts{Params(job.n_terms)};
  const std::span<const int> ma_terms(job.ma_terms, job.n_ma);
  const auto split =
      std::ranges::partition_point(ma_terms, [&](int i) { return job.terms[i].regime < 1; });
  const std::span<const int> lower(ma_terms.begin(), split);
  const std::span<const int> upper(split, ma_terms.end());
  for (const bool first_lag : {true, false}) {
    for (const double lower_value : {large, -large}) {
      for (const double upper_value : {large, -large}) {
        Params start(job.n_terms);
        if (!lower.empty()) start[first_lag ? lower.front() : lower.back()] = lower_value;
        if (!upper.empty()) start[first_lag ? upper.front() : upper.back()] = upper_value;
        if (std::ranges::find(starts, start) == starts.end()) starts.push_back(start);
      }
    }
  }
  return starts;
}

class TarmaSearch {
 public:
  TarmaSearch(const TarmaJob& job, const std::vector<double>& thresholds, int threads,
              Monitor& monitor)
      : job_(job),
        thresholds_(thresholds),
        monitor_(monitor),
        scratch_(threads),
        ssr_(thresholds.size(), INFINITY),
        params_(thresholds.size(), Params(job.n_terms)),
        converged_(thresholds.size()) {}

  TarmaSolution run() {
    const std::vector<Params> starts = cold_starts(job_);
    std::vector<Attempt> attempts;
    for (const Params& start : starts) {
      for (Index i = 0; i < count(); ++i) attempts.push_back({i, &start});
    }
    attempt(attempts);
    std::vector<bool> fresh(count(), true);
    for (int round = 0; round < 8 && !attempts.empty(); ++round) {
      attempts = borrowed_starts(fresh);
      fresh = attempt(attempts);
    }
    polish();
    const Index best = std::max<Index>(least(ssr_), 0);
    return {ssr_, params_, converged_[best]};
  }

 private:
  [[nodiscard]] Index count() const { return std::ssize(thresholds_); }

  /// Each threshold tries the fresh solutions of its neighbours and of the best threshold, where
  /// they look like another minimum than its own.
  [[nodiscard]] std::vector<Attempt> borrowed_starts(const std::vector<bool>& fresh) const {
    const Index best = least(ssr_);
    std::vector<Attempt> attempts;
    for (Index i = 0; i < count(); ++i) {
      for (const Index other : {i - 1, i + 1, best}) {
        if (other < 0 || other >= count() || !fresh[other]) continue;
        if (std::any_of(job_.ma_terms, job_.ma_terms + job_.n_ma, [&](int term) {
              return std::abs(params_[i][term] - params_[other][term]) > 0.2;
            })) {
          attempts.push_back({i, &params_[other]});
        }
      }
    }
    return attempts;
  }

  /// Takes the best few thresholds to full precision.
  void polish() {
    std::vector<Attempt> attempts;
    attempts.reserve(count());
    for (Index i = 0; i < count(); ++i) attempts.push_back({i, &params_[i]});
    const Index few = std::min<Index>(count(), 8);
    std::ranges::partial_sort(attempts, attempts.begin() + few, {}, [&](const Attempt& a) {
      return std::pair(ssr_[a.candidate], a.candidate);
    });
    attempts.resize(few);
    for (const Attempt& a : attempts) ssr_[a.candidate] = INFINITY;  // the polished end must count
    job_.tolerance = 1e-14;
    job_.max_iterations = 2000;
    attempt(attempts);
  }

  /// Minimises from each start and keeps what is better. Returns the thresholds that gained
  /// clearly.
  std::vector<bool> attempt(const std::vector<Attempt>& attempts) {
    const Index total = std::ssize(attempts);
    std::vector<double> values(total * job_.n_terms);
    std::vector<TarmaProblem> problems;
    problems.reserve(total);
    for (const Attempt& a : attempts) {
      double* params = &values[problems.size() * job_.n_terms];
      std::ranges::copy(*a.start, params);
      problems.push_back({thresholds_[a.candidate], params, NAN, false});
    }
    const Kernels& kernels = active_kernels();
    monitor_.expect(total);
    parallel_for((total + kernels.lanes - 1) / kernels.lanes, static_cast<int>(scratch_.size()),
                 monitor_, [&](Index task, int worker) {
                   const Index first = task * kernels.lanes;
                   const Index batch = std::min<Index>(kernels.lanes, total - first);
                   kernels.minimise_tarma(job_,
                                          scratch_[worker].workspace(kernels.tarma_bytes(job_)),
                                          &problems[first], batch);
                   monitor_.advance(batch);
                 });

    std::vector<bool> gained(count());
    for (Index j = 0; j < total; ++j) {
      const Index i = attempts[j].candidate;
      if (!(problems[j].ssr < ssr_[i])) continue;
      if (problems[j].ssr < ssr_[i] * (1.0 - 1e-6)) gained[i] = true;
      ssr_[i] = problems[j].ssr;
      std::copy_n(problems[j].params, job_.n_terms, params_[i].begin());
      converged_[i] = problems[j].converged;
    }
    return gained;
  }

  TarmaJob job_;
  const std::vector<double>& thresholds_;
  Monitor& monitor_;
  std::vector<Scratch> scratch_;
  std::vector<double> ssr_;
  std::vector<Params> params_;
  std::vector<bool> converged_;
};

void step_for_kernel(const TarmaJob& job, const double* system, const double* params, double* step,
                     double* trial) {
  const int k = job.n_terms;
  MatrixXd normal(k, k);
  VectorXd gradient(k);
  for (int i = 0; i < k; ++i) {
    for (int j = i; j < k; ++j) normal(i, j) = normal(j, i) = system[packed(k + 1, i, j)];
    gradient[i] = system[packed(k + 1, i, k)];
  }
  const auto size = static_cast<std::size_t>(k);
  const InvertibleStep found =
      invertible_step({job.terms, size}, as_vector({params, size}), normal, gradient);
  std::ranges::copy(found.step, step);
  std::ranges::copy(found.trial, trial);
}

}  // namespace

TarmaSolution search_tarma(const Rows& rows, const Design& design, const std::vector<double>& q,
                           const std::vector<double>& thresholds, Variance variance, int threads,
                           Monitor& monitor) {
  const std::vector<Term> terms = terms_of(design);
  std::vector<int> ma_terms;
  for (int i = 0; i < std::ssize(terms); ++i) {
    if (terms[i].regressor.kind == Regressor::error) ma_terms.push_back(i);
  }
  std::vector<const double*> covariates;
  covariates.reserve(rows.sample->covariates.size());
  for (const auto& column : rows.sample->covariates) covariates.push_back(column.values.data());
  const TarmaJob job{.series = rows.sample->series.values.data(),
                     .covariates = covariates.data(),
                     .times = rows.times.data(),
                     .threshold_variable = q.data(),
                     .rows = rows.size(),
                     .terms = terms.data(),
                     .n_terms = static_cast<int>(terms.size()),
                     .ma_terms = ma_terms.data(),
                     .n_ma = static_cast<int>(ma_terms.size()),
                     .longest_ma = longest_ma(terms),
                     .regime_variances = variance == Variance::regime && design.regimes.size() > 1,
                     .tolerance = 1e-9,
                     .max_iterations = 100,
                     .bounded_step = step_for_kernel,
                     .monitor = &monitor};
  return TarmaSearch(job, thresholds, threads, monitor).run();
}

}  // namespace tarma::detail
