// What panels and studies share.
#pragma once

#include <tarma/panel.hpp>
#include <tarma/study.hpp>

#include "inference/test_runner.hpp"

namespace tarma::detail {

/// Runs body(i, execution) for each of `count` series: side by side if there are enough to occupy
/// the threads, and otherwise in turn with the threads inside.
void for_each_series(Index count, const TestOptions& options,
                     const std::function<void(Index, const Execution&)>& body);

/// The seed of the bootstrap of series i.
std::uint64_t series_seed(std::uint64_t seed, Index i);

/// A test whose failure is reported instead of thrown.
PanelEntry try_test(std::span<const double> x, const TestOptions& options, std::uint64_t seed,
                    const Execution& execution);

/// A series of a panel that may be computed in pieces.
struct PanelMember {
  std::span<const double> x;
  std::span<const double> threshold_variable;  ///< In place of that of the options.
  DesignOptions design;                        ///< Likewise.
  std::int64_t position;                       ///< In the whole panel.
};

/// The options must have been checked.
std::vector<PanelEntry> test_members(std::span<const PanelMember> members,
                                     const TestOptions& options);

/// Everything that power_study refuses before it starts.
void check_study(const Model& model, Index n, const StudyOptions& options);

}  // namespace tarma::detail
