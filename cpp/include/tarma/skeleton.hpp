/// The skeleton of a model: where it goes without errors (Tong, 1990).
#pragma once

#include <cstdint>
#include <span>
#include <tarma/forecast.hpp>
#include <vector>

namespace tarma {

enum class Attractor {
  fixed_point,
  limit_cycle,
  divergence,
  /// Bounded, but it did not repeat within a million steps at a period of up to 2,000: chaos, a
  /// longer cycle, or very slow convergence.
  aperiodic,
};

struct SkeletonOptions {
  /// The values to start from, the latest last. By default the end of the data, or zeros.
  std::span<const double> start{};
  Progress progress{};
};

struct Skeleton {
  std::vector<double> values;  ///< The first steps. Fewer than were asked for if they pass 1e300.
  Attractor attractor = Attractor::aperiodic;  ///< It does not depend on the number of steps.
  /// One period, from its least value on: one value for a fixed point, and none without a period.
  std::vector<double> cycle;
};

/// Exog and season are held at their means, and a trend and a regime that time sets at their last
/// values. Another start may lead to another attractor.
///
/// @throws InvalidOption for a bad option, or an external threshold variable, whose future the
///         model does not tell.
/// @throws InvalidSeries, Cancelled
Skeleton skeleton(const FitResult& fit, const Observations& data, std::int64_t steps,
                  const SkeletonOptions& options = {});
Skeleton skeleton(const Model& model, std::int64_t steps, const SkeletonOptions& options = {});

}  // namespace tarma
