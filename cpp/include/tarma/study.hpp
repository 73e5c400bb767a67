/// Size and power by simulation.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <tarma/model.hpp>
#include <tarma/test.hpp>
#include <vector>

namespace tarma {

struct StudyOptions {
  std::int64_t n_series = 1000;
  /// The number of the first series. Series i depends only on the seed and i, so a study can be
  /// computed in pieces.
  std::int64_t first_series = 0;
  std::int64_t burn_in = 500;
  /// The test, and the study's seed, threads and progress. Takes no threshold_variable.
  TestOptions test{.n_resamples = 1000};
};

/// One entry for each series. Those listed in `errors` are NaN.
struct StudyResult {
  std::vector<double> statistics;
  std::vector<double> pvalues;                 ///< Empty with Bootstrap::none.
  std::vector<double> pvalues_asymptotic;      ///< Empty where that law does not apply.
  std::map<std::int64_t, std::string> errors;  ///< Series number to why it could not be tested.
  std::uint64_t seed = 0;                      ///< Repeats the study.
};

/// Simulates series of n values from the model and tests each, in parallel over series.
///
/// @throws InvalidOption for a bad or external model, or a bad option.
/// @throws InvalidSeries if n is too small for the test.
/// @throws NumericalFailure if the model explodes.
/// @throws Cancelled
StudyResult power_study(const Model& model, std::int64_t n, const StudyOptions& options = {});

/// The share of p-values below alpha, NaN entries aside.
/// @throws InvalidOption if no p-value is left.
double rejection_rate(std::span<const double> pvalues, double alpha);

/// The largest level at which a test rejects at most `alpha` of the series of a null study. The
/// rejection rate of another study at this level is its size-corrected power.
/// @throws InvalidOption unless 0 < alpha < 1 and there is a p-value.
double size_corrected_level(std::span<const double> null_pvalues, double alpha);

}  // namespace tarma
