// The values that innovations are drawn from.
#pragma once

#include <algorithm>
#include <numeric>
#include <span>

#include "support/memory.hpp"

namespace tarma::detail {

/// The centred residuals, again those of the rows in `repeated`, and one zero of padding.
struct InnovationPool {
  explicit InnovationPool(std::span<const double> residuals, std::span<const Index> repeated = {})
      : mean(std::accumulate(residuals.begin(), residuals.end(), 0.0) /
             static_cast<double>(residuals.size())),
        memory((residuals.size() + repeated.size() + 1) * sizeof(double)) {
    double* out =
        std::ranges::transform(residuals, values(), [&](double e) { return e - mean; }).out;
    for (const Index row : repeated) *out++ = values()[row];
    *out = 0.0;
  }
  [[nodiscard]] double* values() const { return memory.as<double>(); }

  double mean;
  Scratch memory;  ///< Read at random, which is quicker from its large pages.
};

}  // namespace tarma::detail
