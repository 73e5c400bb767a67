// The exact search for three or more regimes. The cost of a regime depends only on its two ends in
// the sorted rows, so the least cost of the rows below a cut in c regimes is
//
//     best[c][cut] = min over earlier cuts of best[c - 1][earlier] + cost(earlier, cut)
//
// (Bai and Perron 2003). The cost is the SSR, or m log(SSR / m) if each regime has its variance.
#pragma once

#include "estimate/threshold_profile.hpp"

namespace tarma::detail {

struct PartitionOptions {
  int regimes;
  Index least_rows;  ///< Of a middle regime. The candidates leave the outer ones theirs.
  Dependent dependent;
  Variance variance;
  int threads;
};

/// The SSR at every candidate for each threshold, with the others at the optimum, as in
/// ThresholdProfile::ssr. It is NaN where a regime is not usable.
struct Partition {
  std::vector<Index> chosen{};  ///< A candidate for each threshold, or none if nothing is usable.
  std::vector<std::vector<double>> profiles{};
  std::vector<bool> met_dependence{};
  bool is_local = false;  ///< Whether a better one may exist.
};

/// Every regime has the same regressors, and no term is common.
Partition best_partition(const Rows& rows, const Regressors& regressors, const VectorXd& response,
                         const Candidates& candidates, const PartitionOptions& options,
                         Monitor& monitor);

struct Cuts {
  std::vector<Index> chosen;  ///< A candidate for each threshold.
  double ssr;
};

/// The same without profiles, for each number of regimes from 3 up to options.regimes that is
/// usable.
std::vector<Cuts> best_cuts(const Rows& rows, const Regressors& regressors,
                            const VectorXd& response, const Candidates& candidates,
                            const PartitionOptions& options, Monitor& monitor);

}  // namespace tarma::detail
