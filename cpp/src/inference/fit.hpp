#pragma once

#include <tarma/fit.hpp>

namespace tarma::detail {

/// As `fit`, for a result that is never applied to other data.
FitResult fit_without_fingerprint(std::span<const double> x, const FitOptions& options);

}  // namespace tarma::detail
