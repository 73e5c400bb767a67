// Tells paths that run away from those that only make an excursion.
#pragma once

#include <mutex>
#include <set>

#include "model/fitted_series.hpp"

namespace tarma::detail {

class RunawayCount {
 public:
  /// A path that is continued beyond its inputs repeats them.
  RunawayCount(const FittedSeries& series, const Inputs& inputs, Monitor& monitor)
      : series_(series), inputs_(inputs), monitor_(monitor) {}

  /// Whether a path that ends at this value needs to be examined.
  [[nodiscard]] bool is_far(double value) const;
  /// Takes a path that has ended at `value`. Any thread may call this.
  void examine(const Trajectory& path, double value);
  [[nodiscard]] Runaway result(Index paths) const;

 private:
  /// Whether the path, without errors, moves ever further from the data. It stays in `regime`
  /// unless that is Input::own_regime, and `visited` gains the regimes of its later steps.
  bool diverges(Trajectory path, int regime, std::set<int>& visited) const;

  const FittedSeries& series_;
  const Inputs& inputs_;
  Monitor& monitor_;
  std::mutex mutex_;
  Index count_ = 0;
  std::set<int> regimes_;
};

}  // namespace tarma::detail
