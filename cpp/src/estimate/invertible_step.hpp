// A Gauss-Newton step that keeps the reflection coefficients of each MA polynomial within a bound.
#pragma once

#include "model/rows.hpp"

namespace tarma::detail {

struct InvertibleStep {
  VectorXd step;   ///< Keeps the bounds to first order.
  VectorXd trial;  ///< Keeps them exactly, and is params + step to first order.
};

/// The step d minimises d' normal d / 2 - gradient' d. The params must be within the bounds.
InvertibleStep invertible_step(std::span<const Term> terms, const VectorXd& params,
                               const MatrixXd& normal, const VectorXd& gradient);

/// Whether a reflection coefficient is within 1e-4 of its bound.
bool is_on_boundary(std::span<const Term> terms, const VectorXd& params);

}  // namespace tarma::detail
