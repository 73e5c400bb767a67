// Describes a bootstrap of the plain design to its kernels.
#pragma once

#include "resample/bootstrap.hpp"
#include "resample/innovations.hpp"

namespace tarma::detail {

/// Completes the job, and owns what it then points to.
class PlainJobData {
 public:
  PlainJobData(const BootstrapPlan& plan, std::vector<SharedOrder>& orders, ResampleJob& job);

 private:
  void keep_factors(const BootstrapPlan& plan, const ResampleJob& job, SharedOrder& order);

  bool white_noise_;
  InnovationPool innovations_;
  std::vector<double> coefficients_;
  std::vector<double> first_values_;
  std::vector<std::vector<double>> kept_;
};

}  // namespace tarma::detail
