// Non-linear least squares at each candidate threshold, for models with MA terms.
#pragma once

#include "estimate/fit_design.hpp"
#include "support/parallel.hpp"

namespace tarma::detail {

/// A design in the form that the kernels read. The terms are in the order of FitResult::params.
class TarmaTerms {
 public:
  explicit TarmaTerms(const FitDesign& design);
  [[nodiscard]] TarmaJob job(const FitRows& rows, Monitor& monitor) const;

 private:
  std::vector<Term> terms_;
  std::vector<int> ma_terms_;
  int longest_ma_ = 0;
};

struct TarmaSolution {
  std::vector<double> ssr;     ///< At each threshold.
  std::vector<double> params;  ///< At the first threshold with the least SSR.
  bool converged = false;
  bool on_boundary = false;
};

/// The thresholds ascend, and there is at least one.
TarmaSolution search_tarma(const FitRows& rows, const FitDesign& design,
                           const std::vector<double>& thresholds, int threads, Monitor& monitor);

}  // namespace tarma::detail
