// The one loop over resamples. It knows nothing of what a job generates or measures.
#pragma once

#include <array>
#include <chrono>
#include <optional>
#include <vector>

#include "kernels/interface.hpp"
#include "support/parallel.hpp"

namespace tarma::detail {

/// Splits the time of a bootstrap by stage, for benchmarks. Needs a single thread.
class StageClock {
 public:
  std::array<double, 5> seconds{};  ///< By Stage.
  std::chrono::steady_clock::time_point last_lap;
};

/// How a test runs: on its own, or as one series of many.
struct Execution {
  Monitor& monitor;
  int threads;
  bool counts_resamples;
  StageClock* clock = nullptr;
};

/// When to stop: after `most` resamples, or with the one that is the `exceedances`-th to reach
/// `bar`.
struct Stopping {
  Index most;
  std::optional<Index> exceedances;
  double bar;
};

/// The statistic of each resample in turn, or NaN where it has none.
std::vector<double> run_resamples(const ResampleJob& job, const Stopping& stopping,
                                  const Execution& execution);

}  // namespace tarma::detail
