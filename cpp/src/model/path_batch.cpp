#include "model/path_batch.hpp"

#include <cmath>

#include "kernels/lanes/storage.hpp"

namespace tarma::detail {
namespace {

/// 1 or 0. It reads the sign of a difference, since compilers make a branch of a comparison.
TARMA_INLINE PathBatch::Paths is_above(const PathBatch::Paths& q, double threshold) {
  PathBatch::Paths margin = (threshold + 0.0) - q;  // adding 0 makes +0 of -0
  for (double& value : margin) value = std::copysign(0.5, value);
  return 0.5 - margin;
}

}  // namespace

PathBatch::PathBatch(const Recursion& model, const Trajectory& past, const Inputs& inputs)
    : model_(model),
      inputs_(inputs),
      input_size_(past.input_size()),
      memory_(model.memory()),
      values_(memory_ + inputs.size()),
      errors_(values_.size()),
      means_(inputs.size()) {
  for (int lag = 1; lag <= model.memory(); ++lag) {
    values_[memory_ - lag].setConstant(past.value(lag));
    errors_[memory_ - lag].setConstant(past.error(lag));
  }
}

TARMA_INLINE PathBatch::Paths PathBatch::mean_in(int regime, Index step) const {
  const Recursion::Dynamics& dynamics = model_.dynamics(regime);
  const Index t = memory_ + step;
  Paths mean = Paths::Constant(dynamics.constant);
  for (const auto& [lag, coefficient] : dynamics.ar) mean += coefficient * values_[t - lag];
  for (const auto& [lag, coefficient] : dynamics.ma) mean += coefficient * errors_[t - lag];
  if (const double* offsets = inputs_[step].offsets) mean += offsets[regime];
  return mean;
}

TARMA_INLINE PathBatch::Prediction PathBatch::predict(Index step) const {
  Paths q = Paths::Zero();
  for (const auto& [lag, weight] : model_.weights()) q += weight * values_[memory_ + step - lag];
  Prediction mixed{mean_in(0, step), Paths::Constant(model_.dynamics(0).sigma)};
  for (int regime = 1; regime < model_.regimes(); ++regime) {
    // The weights of the regimes so far, and of this one. At a step they are 0 or 1.
    Paths lower;
    Paths upper;
    if (model_.is_smooth()) {
      for (Index i = 0; i < q.size(); ++i) {
        const RegimeShares shares = model_.shares_at(q[i]);
        lower[i] = shares.lower;
        upper[i] = shares.upper;
      }
    } else {
      upper = is_above(q, model_.thresholds()[regime - 1]);
      lower = 1.0 - upper;
    }
    mixed.mean = lower * mixed.mean + upper * mean_in(regime, step);
    mixed.sigma = lower * mixed.sigma + upper * model_.dynamics(regime).sigma;
  }
  return mixed;
}

bool PathBatch::run(std::span<const Paths> noise, const Paths& shocks, Monitor& monitor) {
  Paths sizes = Paths::Zero();  // summed, so that a NaN is not lost
  for_rows(0, inputs_.size(), monitor, [&](Index step) TARMA_INLINE_LAMBDA {
    const auto [mean, sigma] = predict(step);
    Paths error = sigma * noise[step];
    if (step == 0) error += shocks;
    means_[step] = mean;
    errors_[memory_ + step] = error;
    values_[memory_ + step] = mean + error;
    sizes += (mean + error).abs();
    return true;
  });
  return sizes.sum() <= Trajectory::exploded * input_size_;
}

}  // namespace tarma::detail
