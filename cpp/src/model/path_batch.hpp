// Paths from one past, which take their steps side by side. It is what Trajectory does for one
// path, without the branches that a change of regime would mispredict.
#pragma once

#include <Eigen/Core>

#include "model/fitted_series.hpp"

namespace tarma::detail {

/// For a model that sets its own regime. It and the inputs must outlive the batch.
class PathBatch {
 public:
  static constexpr int width = 8;
  /// A value for each path.
  using Paths = Eigen::Array<double, width, 1>;

  /// Every run starts from `past`, and takes a step for each of the inputs.
  PathBatch(const Recursion& model, const Trajectory& past, const Inputs& inputs);

  /// `noise` has a row for each step, and `shocks` are added to the errors of the first. Returns
  /// false if a path may have exploded, which only a Trajectory can tell for certain.
  bool run(std::span<const Paths> noise, const Paths& shocks, Monitor& monitor);

  /// Of the latest run. A mean is the value without the step's own error.
  [[nodiscard]] const Paths& values(Index step) const { return values_[memory_ + step]; }
  [[nodiscard]] const Paths& means(Index step) const { return means_[step]; }

 private:
  [[nodiscard]] Paths mean_in(int regime, Index step) const;
  /// in_regime(j) of each path's regime j at this step, or the regimes' mix if the change is
  /// smooth.
  template <bool smooth, class InRegime>
  [[nodiscard]] Paths mixed(Index step, InRegime in_regime) const;
  template <bool smooth>
  void take_steps(std::span<const Paths> noise, const Paths& shocks, Monitor& monitor);

  const Recursion& model_;
  const Inputs& inputs_;
  double input_size_;
  Index memory_;
  bool has_one_sigma_ = true;
  /// The past, and then the steps.
  std::vector<Paths> values_;
  std::vector<Paths> errors_;
  std::vector<Paths> means_;
};

}  // namespace tarma::detail
