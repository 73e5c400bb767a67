// The SSR of two regimes without MA terms at every candidate threshold, from one sort.
#pragma once

#include <tarma/fit.hpp>

#include "data/candidates.hpp"
#include "estimate/growing_regime.hpp"

namespace tarma::detail {

/// One regime at each candidate.
struct RegimePath {
  std::vector<double> ssr;  ///< On its own regressors. NaN where it is not usable.
  /// With common terms: what its own regressors leave of them and of the response.
  std::vector<MatrixXd> remainders;
};

class ThresholdProfile {
 public:
  /// All the arguments must outlive it.
  ThresholdProfile(const Rows& rows, const Regressors& common, const Candidates& candidates,
                   Dependent dependent, Variance variance, Monitor& monitor);

  [[nodiscard]] RegimePath lower(const Regressors& own) const { return path(own, false); }
  [[nodiscard]] RegimePath upper(const Regressors& own) const { return path(own, true); }
  /// With Variance::regime, the rows times the geometric mean of their variances: its least is the
  /// greatest likelihood.
  [[nodiscard]] std::vector<double> ssr(const RegimePath& lower, const RegimePath& upper) const;

 private:
  [[nodiscard]] RegimePath path(const Regressors& own, bool upper) const;
  void sweep_path(const Regressors& own, bool upper, std::vector<double>& ssr) const;
  void grow_path(const Regressors& own, bool upper, RegimePath& path) const;
  [[nodiscard]] double combined(Index candidate, double lower_ssr, double upper_ssr) const;

  const Rows& rows_;
  const Regressors& common_;
  const Candidates& candidates_;
  Dependent dependent_;
  Variance variance_;
  Monitor& monitor_;
  std::vector<std::uint32_t> sorted_times_;
  VectorXd floors_;  ///< The squares below which a common term depends on the others.
  /// The latest rough fit, since both regimes usually have the same terms.
  mutable VectorXd rough_;
  mutable Regressors rough_terms_;
};

/// The coefficients of a linear fit to some of the rows, or zeros. Its residuals have the same SSR
/// in any regime as the response, but that SSR is no longer a small difference of large sums.
VectorXd rough_fit(const Rows& rows, const Regressors& regressors, Monitor& monitor);

/// For each regressor, the square of a difference between its values that is only a tie.
std::vector<double> rounding_of(const Regressors& regressors, const Sample& sample);

/// What a regime adds to minus twice the log likelihood, when it has its own variance.
double likelihood_cost(double ssr, Index rows);

/// Where the least number lies, or -1 if all are NaN. Of equals, the first.
Index least(const std::vector<double>& profile);

}  // namespace tarma::detail
