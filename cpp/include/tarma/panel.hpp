/// The same test on many series.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <tarma/test.hpp>
#include <vector>

namespace tarma {

/// A result, or the reason why there is none.
struct PanelEntry {
  /// Its null_distribution is left empty to save memory: suplm_test with its seed gives that.
  std::optional<TestResult> result;
  std::string error;
};

/// Runs suplm_test on each series, in parallel over series, each with a seed of its own that comes
/// from `options.seed` and its position. A series that cannot be tested costs none of the others.
///
/// @throws InvalidOption, Cancelled
std::vector<PanelEntry> suplm_panel(std::span<const std::span<const double>> series,
                                    const TestOptions& options = {});

enum class Adjustment {
  holm,                ///< Controls the chance of any false rejection.
  benjamini_hochberg,  ///< Controls the expected share of false ones among the rejections.
};

/// Adjusts p-values for their number. For bootstrap tests pass (n_exceeding + 1) /
/// (n_resamples + 1), since a p-value of 0 would survive any adjustment. For a test that stopped
/// early, pass its p-value.
///
/// @throws InvalidOption if a p-value is outside [0, 1].
std::vector<double> adjust_pvalues(std::span<const double> pvalues, Adjustment adjustment);

}  // namespace tarma
