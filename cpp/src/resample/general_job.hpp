// Describes a bootstrap of any design to the general kernels.
#pragma once

#include "resample/bootstrap.hpp"
#include "resample/innovations.hpp"
#include "resample/rank_null.hpp"

namespace tarma::detail {

/// Completes the job, and owns what it then points to.
class GeneralJobData {
 public:
  GeneralJobData(const BootstrapPlan& plan, bool by_rank, ResampleJob& job);

 private:
  void describe_generator(const BootstrapPlan& plan, const NullModel& null);
  void describe_ranks(const RankNull& ranks, ResampleJob& job);
  void describe_null(const BootstrapPlan& plan, Monitor& monitor);
  void describe_search(const BootstrapPlan& plan);
  const double* keep(std::vector<double> values);

  GeneralJob design_{};
  InnovationPool innovations_;
  std::optional<RankNull> ranks_;
  std::vector<int> lags_;
  std::vector<const double*> covariates_;
  Regressors lagged_;
  MatrixXd fixed_basis_;
  std::vector<std::int32_t> earlier_;
  std::vector<std::int32_t> later_;
  std::vector<std::vector<double>> kept_;
};

}  // namespace tarma::detail
