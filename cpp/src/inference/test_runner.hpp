// One test, as suplm_test, break_test, panels and studies all run it.
#pragma once

#include <tarma/test.hpp>

#include "resample/bootstrap.hpp"

namespace tarma::detail {

enum class Alternative { threshold, structural_break };

/// Everything that can be checked without the series. `external` is whether a threshold variable
/// will be given.
void check_test_options(const TestOptions& options, bool external);
/// Throws InvalidSeries if no series of this length can be tested.
void require_test_length(Index length, const TestOptions& options, Alternative alternative);

Trim trim_of(const TestOptions& options, Alternative alternative = Alternative::threshold);

/// The options must have been checked. Their seed, threads and progress are not read.
TestResult run_test(std::span<const double> x, const TestOptions& options, Alternative alternative,
                    std::uint64_t seed, const Execution& execution);

}  // namespace tarma::detail
