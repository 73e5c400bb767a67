// Where a forecast starts, when some of the last values or errors are unknown.
#pragma once

#include "model/filtered_series.hpp"

namespace tarma::detail {

/// The path at the end of the data, in which what is unknown is drawn given all that was observed.
/// A fit that filtered through gaps ends in the normal law of its filter. Any other takes missing
/// values from a particle filter, where a value stays NaN if its inputs are missing too.
class FinalStates {
 public:
  FinalStates(const FittedSeries& series, std::uint64_t seed, Monitor& monitor);

  /// Sets `path` to the start of path `number` of `count`. Any thread may call this.
  void start(Trajectory& path, Index number, Index count) const;
  /// The start of every path, or null if they differ.
  [[nodiscard]] const Trajectory* only_start() const {
    return states_.size() == 1 && covariance_factor_.size() == 0 ? states_.data() : nullptr;
  }

 private:
  std::uint64_t seed_;
  std::vector<Trajectory> states_;
  std::optional<GapFilter> filter_;
  Eigen::MatrixXd covariance_factor_;
};

}  // namespace tarma::detail
