// Non-linear least squares at each candidate threshold, for models with MA terms.
#pragma once

#include <tarma/fit.hpp>

#include "estimate/equation.hpp"
#include "support/parallel.hpp"

namespace tarma::detail {

struct TarmaSolution {
  std::vector<double> ssr;                  ///< At each threshold.
  std::vector<std::vector<double>> params;  ///< Likewise.
  bool converged = false;                   ///< At the first threshold with the least SSR.
};

/// The design has one or two regimes, and `q` a value for each row. The thresholds ascend, and
/// there is at least one.
TarmaSolution search_tarma(const Rows& rows, const Design& design, const std::vector<double>& q,
                           const std::vector<double>& thresholds, Variance variance, int threads,
                           Monitor& monitor);

}  // namespace tarma::detail
