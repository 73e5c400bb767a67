// Sets up a bootstrap for the kernels, and shares its resamples among threads.
#pragma once

#include <array>
#include <chrono>

#include "estimate/null_model.hpp"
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

/// What the resamples take from the observed series.
struct BootstrapDesign {
  const Standardised& series;
  const NullModel& null;
  Index start;
  Trim trim;
  std::span<const int> delays;
  /// One for each delay, or empty if each resample sets its own thresholds.
  std::span<const Candidates> shared;
};

/// The statistic of each resample, or NaN where it has none.
std::vector<double> bootstrap_statistics(const BootstrapDesign& design, const TestOptions& options,
                                         std::uint64_t seed, const Execution& execution);

}  // namespace tarma::detail
