// The SSR of a model with MA terms after one Gauss-Newton step from the minimum at another
// threshold.
//
// When a row changes regime, its residual and derivatives change, and the MA terms pass that on to
// the rows that follow. The change soon dies away, so the sums of products of [J e] can follow the
// threshold at a cost for each row that does not grow with the series.
#pragma once

#include "model/rows.hpp"

namespace tarma::detail {

struct OneStep {
  double ssr = INFINITY;  ///< What the linearised model promises. NaN if the recursion explodes.
  double fall = 0.0;      ///< How much of that is the step's doing.
};

class OneStepProfile {
 public:
  /// The job has two regimes and must outlive it. The thresholds ascend.
  OneStepProfile(const TarmaJob& job, const Rows& rows, const std::vector<double>& thresholds);

  /// Of the workspace that a sweep needs.
  [[nodiscard]] std::size_t bytes() const;
  /// Steps from `params` at every candidate after `from`, up or down, as far as `to`. Sets those
  /// entries of `profile`.
  void sweep(Index from, Index to, const VectorXd& params, Workspace workspace,
             std::vector<OneStep>& profile) const;

 private:
  class Sweep;

  const TarmaJob& job_;
  std::vector<std::int32_t> earlier_;  ///< As in Rows::earlier_rows.
  std::vector<std::uint32_t> order_;   ///< The rows, by their threshold variable.
  std::vector<std::uint32_t> places_;  ///< Of each row in that order.
  std::vector<Index> sizes_;           ///< Of the lower regime at each candidate.
  MatrixXd regressors_;                ///< A column for each row, with 0 for an MA term.
  MatrixXd applies_;                   ///< For each term and regime, 1 or 0.
};

}  // namespace tarma::detail
