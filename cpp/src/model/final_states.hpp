// Where a forecast starts, when some of the last values are missing.
#pragma once

#include "model/fitted_series.hpp"

namespace tarma::detail {

/// The path at the end of the data. If it lacks values, a sample of such paths, in which those are
/// drawn given all the observed ones. A value stays NaN if its inputs are missing too.
std::vector<Trajectory> final_states(const FittedSeries& series, std::uint64_t seed,
                                     Monitor& monitor);

}  // namespace tarma::detail
