// The observed states from which an impulse response starts.
#pragma once

#include "model/fitted_series.hpp"

namespace tarma::detail {

struct History {
  std::size_t part;
  Index time;  ///< Of the shock.
  int regime;
};

/// Up to `most` of the rows, in `regime` if that is given, from which the model can be run for
/// `steps` more values. Throws InvalidSeries if there are none.
std::vector<History> choose_histories(const FittedSeries& series, Index steps,
                                      std::optional<int> regime, Index most, Noise noise,
                                      Monitor& monitor);

}  // namespace tarma::detail
