#include "model/path_batch.hpp"

#include <cmath>

#include "kernels/lanes/storage.hpp"

namespace tarma::detail {
namespace {

using Paths = PathBatch::Paths;

/// The weights of the regimes below a threshold, and of the one above it.
struct PathShares {
  Paths lower;
  Paths upper;
};

/// 1 and 0, or 0 and 1. It reads the sign of a difference, since compilers make a branch of a
/// comparison.
TARMA_INLINE PathShares step_shares(const Paths& q, double threshold) {
  Paths margin = (threshold + 0.0) - q;  // adding 0 makes +0 of -0
  for (double& value : margin) value = std::copysign(0.5, value);
  return {0.5 + margin, 0.5 - margin};
}

PathShares smooth_shares(const Paths& q, const Recursion& model) {
  PathShares shares;
  for (Index i = 0; i < q.size(); ++i) {
    const auto [lower, upper] = model.shares_at(q[i]);
    shares.lower[i] = lower;
    shares.upper[i] = upper;
  }
  return shares;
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
  for (int regime = 1; regime < model.regimes(); ++regime) {
    if (model.dynamics(regime).sigma != model.dynamics(0).sigma) has_one_sigma_ = false;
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

template <bool smooth, class InRegime>
TARMA_INLINE Paths PathBatch::mixed(Index step, InRegime in_regime) const {
  Paths q = Paths::Zero();
  for (const auto& [lag, weight] : model_.weights()) q += weight * values_[memory_ + step - lag];
  Paths mix = in_regime(0);
  for (int regime = 1; const double threshold : model_.thresholds()) {
    const Paths next = in_regime(regime++);
    const auto [lower, upper] = smooth ? smooth_shares(q, model_) : step_shares(q, threshold);
    mix = lower * mix + upper * next;
  }
  return mix;
}

template <bool smooth>
void PathBatch::take_steps(std::span<const Paths> noise, const Paths& shocks, Monitor& monitor) {
  const auto sigma_of = [&](int regime) -> Paths {
    return Paths::Constant(model_.dynamics(regime).sigma);
  };
  for_rows(0, inputs_.size(), monitor, [&](Index step) TARMA_INLINE_LAMBDA {
    const Paths mean =
        mixed<smooth>(step, [&](int regime) TARMA_INLINE_LAMBDA { return mean_in(regime, step); });
    means_[step] = mean;
    Paths error = noise[step] * (has_one_sigma_ ? sigma_of(0) : mixed<smooth>(step, sigma_of));
    if (step == 0) error += shocks;
    errors_[memory_ + step] = error;
    values_[memory_ + step] = mean + error;
    return true;
  });
}

bool PathBatch::run(std::span<const Paths> noise, const Paths& shocks, Monitor& monitor) {
  if (model_.is_smooth()) {
    take_steps<true>(noise, shocks, monitor);
  } else {
    take_steps<false>(noise, shocks, monitor);
  }
  Paths sizes = Paths::Zero();  // summed, so that a NaN is not lost
  for (Index step = 0; step < inputs_.size(); ++step) sizes += values(step).abs();
  return sizes.sum() <= Trajectory::exploded * input_size_;
}

}  // namespace tarma::detail
